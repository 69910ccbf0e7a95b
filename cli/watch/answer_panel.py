"""The answer and its score, as the live page shows them.

The public view and the values come from the broker, so they may be damaged or not fit each other.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from accord.cli.pages.answer import answer_html
from accord.core.errors import BAD_DATA_ERRORS
from accord.core.outcome import Outcome
from accord.scenarios.results.outcomes import public_result
from accord.scenarios.scenario import PublicView


@dataclass(frozen=True)
class AnswerPanel:
    """It is rendered only when a page asks for it. Without an `outcome`, it is just a caption."""

    caption: str
    public_view: PublicView | None = None
    outcome: Outcome | None = None

    @cached_property
    def html(self) -> str:
        if self.outcome is None:
            return ""
        if self.public_view is None:
            return "<p>It can be shown once the convener repeats its public view.</p>"
        try:
            return answer_html(public_result(self.public_view, self.outcome, 0))
        except BAD_DATA_ERRORS:
            return "<p>These values do not fit the public view, so they cannot be shown.</p>"

    @cached_property
    def digest(self) -> str:
        return sha256(self.html.encode(errors="replace")).hexdigest()[:16]


def score_of(public_view: PublicView | None, costs: Sequence[int]) -> object:
    """The costs in the user's terms if those are known, and otherwise as plain numbers."""
    try:
        if public_view and (score := public_view.score(costs)) is not None:
            return score
    except BAD_DATA_ERRORS:
        pass
    return costs[0] if len(costs) == 1 else list(costs)


def numbers_in(score: object, costs: Sequence[int]) -> dict[str, float]:
    """What can be plotted of a score, by name."""
    named: Mapping[str, object] = {"objective": score}
    if isinstance(score, Mapping):
        named = score
    elif isinstance(score, list):
        named = {f"tier {number}": value for number, value in enumerate(score, 1)}
    numbers: dict[str, float] = {
        name: value
        for name, value in named.items()
        if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    }
    return numbers or {"cost": costs[0]}
