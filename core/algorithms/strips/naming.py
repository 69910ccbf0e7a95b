"""The variable names under which a plan leaves the agents, whichever search has found it.

A plan is a sequence of *steps*. In each, any agent may take some private actions and then one
public action. Public variables hold the truth of each fact before each step, and who changes it in
that step. An agent's actions are private variables, each named by its step and its action.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from accord.core.primitives.atoms import Values

NOBODY = 0


def truth(fact: str, step: int) -> str:
    return f"{fact}@{step}"


def changer(fact: str, step: int) -> str:
    return f"{fact}@{step} by"


class Change(NamedTuple):
    """In a step, the agent with this `Task.number` gives a public fact this truth."""

    step: int
    agent: int
    fact: str
    is_true: bool


def changes_in(values: Values) -> Iterator[Change]:
    for name, agent in values.items():
        if agent != NOBODY and (match := re.fullmatch(r"(.*)@([0-9]+) by", name)):
            fact, step = match[1], int(match[2])
            yield Change(step, agent, fact, bool(values.get(truth(fact, step + 1))))


class TimedAction(NamedTuple):
    """An action that an agent takes in a step, after `position` others of its own."""

    step: int
    agent: str
    position: int
    action: str

    @property
    def label(self) -> str:
        return f"{self.agent}@{self.step}.{self.position}"

    @classmethod
    def labelled(cls, label: str, action: str) -> TimedAction | None:
        match = re.fullmatch(r"(?s)(.*)@([0-9]{1,9})\.([0-9]{1,9})", label)
        return cls(int(match[2]), match[1], int(match[3]), action) if match else None


def timed_action_values(agent: str, actions: Iterable[tuple[int, str]]) -> Values:
    """The private values for an agent's actions, which come in order and with their steps."""
    taken: dict[int, int] = {}
    values = {}
    for step, action in actions:
        taken[step] = position = taken.get(step, -1) + 1
        values[f"{TimedAction(step, agent, position, action).label} {action}"] = 1
    return values


def timed_actions_in(values: Values) -> list[TimedAction]:
    matches = filter(None, (re.fullmatch(r"(?s)(.*) (\([^(]*\))", name) for name in values))
    return sorted(filter(None, (TimedAction.labelled(match[1], match[2]) for match in matches)))
