"""What a party has given away, in the user's terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from typing_extensions import TypedDict

from accord.core.outcome import Audit, Told
from accord.core.primitives.domain import Domain
from accord.core.wording import printable

Spell = Callable[[str, int], str]

_SINGLY, _LISTED_SPANS = 20, 100
_CONVENER = "the convener"


class Listing(TypedDict):
    """The values that were told of one variable, in the user's terms, and `to` whom."""

    count: int
    values: list[str]
    to: list[str]


def audit_data(audit: Audit, spell: Spell) -> dict[str, Any]:
    """As JSON data. The share is rounded up, since it is a bound."""
    data: dict[str, Any] = {"level": audit.level}
    if audit.busy_share is not None:
        data["busy_share"] = math.ceil(audit.busy_share * 1000) / 1000
    if audit.cap is not None:
        data["privacy_cap"] = audit.cap
    if audit.unplaced:
        data["unplaced"] = list(audit.unplaced)
    if audit.has_unlisted:
        data["has_unlisted"] = True
    return data | {"proposed": _told(audit.proposed, spell), "refused": _told(audit.refused, spell)}


def audit_sentence(audit: Audit) -> str:
    words = (
        f"at the level {audit.level}, this party has proposed {_amount(audit.proposed)}"
        f" and refused {_amount(audit.refused)}"
    )
    if audit.has_unlisted:
        words += ", apart from any prices, tables, tokens and stages, which are not itemised"
    if audit.busy_share is not None:
        words += f"; at most {percent(audit.busy_share)} of its busy time can be known for certain"
    if audit.unplaced:
        words += (
            f"; but the others also know that no value of {', '.join(audit.unplaced)} suits all"
        )
    return printable(words)


def percent(share: float) -> str:
    return f"{math.ceil(round(100 * share, 6))}%"


def listing_of(name: str, told: Told, spell: Spell) -> Listing:
    return {
        "count": len(told.values),
        "values": _listed(name, told.values, spell),
        "to": [recipient or _CONVENER for recipient in told.recipients],
    }


def _told(told: Mapping[str, Told], spell: Spell) -> dict[str, Listing]:
    return {name: listing_of(name, each, spell) for name, each in told.items()}


def _listed(name: str, values: Domain, spell: Spell) -> list[str]:
    spans = [(value, value) for value in values] if len(values) <= _SINGLY else values.spans
    return [
        spell(name, low) if low == high else f"{spell(name, low)} to {spell(name, high)}"
        for low, high in spans[:_LISTED_SPANS]
    ]


def _amount(told: Mapping[str, Told]) -> str:
    if not (count := sum(len(each.values) for each in told.values())):
        return "nothing"
    recipients = sorted(
        {recipient or _CONVENER for each in told.values() for recipient in each.recipients}
    )
    return f"{count:,} value{'s' * (count > 1)} to {', '.join(recipients)}"
