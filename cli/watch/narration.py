"""A message's own description, with values written as the problem's user would write them."""

from __future__ import annotations

import re

from accord.agents.local_solver import is_budget
from accord.agents.protocols.table import protocols_of_turn
from accord.broker.messages import COST_BOUND, Message, Speller
from accord.core.errors import BAD_DATA_ERRORS
from accord.scenarios.scenario import PublicView

_BUDGET = re.compile(r"\0budget (\d+) of ")


def narrate(message: Message, public_view: PublicView | None) -> str:
    """What the sender says. Without a public view, values are plain numbers."""
    try:
        words = message.describe(_ProblemSpeller(public_view))
    except BAD_DATA_ERRORS:
        words = message.describe(_ProblemSpeller(None))
    return _BUDGET.sub(_budget_in_words, words).replace(COST_BOUND, "the cost bound")


def activity_of(turn: str) -> str:
    """What the agents are doing in a turn. That of a plugin which is not loaded has no words."""
    return next((protocol.activity for protocol in protocols_of_turn(turn)), turn)


def _budget_in_words(found: re.Match[str]) -> str:
    return "the budget of " if found[1] == "0" else f"the tier {found[1]} budget of "


class _ProblemSpeller(Speller):
    def __init__(self, public_view: PublicView | None) -> None:
        self._view = public_view

    def value(self, name: str, value: int) -> str:
        return self._view.spell(name, value) if self._view and not is_budget(name) else str(value)

    def distance(self, distance: int) -> str:
        return self._view.spell_distance(distance) if self._view else str(distance)

    def command(self, turn: str) -> str:
        return next((protocol.command for protocol in protocols_of_turn(turn)), f"run {turn}")
