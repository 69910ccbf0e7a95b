"""What `value` does, for a whole result and for one party's share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from accord.core.errors import InputError
from accord.core.outcome import Status
from accord.scenarios.scenario import Scenario

if TYPE_CHECKING:
    from accord.core.model.valuation import Valuation


def valuation_of(
    status: Status, assignment: Mapping[str, object], scenario: Scenario | None = None
) -> Valuation:
    from accord.core.model.valuation import Valuation  # No command needs the parser for a result.

    if not status.has_answer:
        raise InputError(f"the result has status '{status}', so it holds no values")
    if scenario and (known := scenario.vocabulary):
        return Valuation(assignment, known.arrays, known.codes)
    return Valuation(assignment)
