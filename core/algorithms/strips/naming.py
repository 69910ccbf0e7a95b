"""The variable names under which a plan leaves the agents, whichever search has found it.

A plan is a sequence of *steps*. In each, any agent may take some private actions and then one
public action. Public variables hold the truth of each fact before each step, and who changes it in
that step. An agent's actions are private variables, each named by its step and its action.

A search also adds the `public_step_values` of the whole plan to each agent's private values. From
them the agent tells its party what each action must wait for.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from accord.core.algorithms.strips.task import Literals, Task, bits
from accord.core.primitives.atoms import Values

NOBODY = 0
_KEPT = 2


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


class PublicStep(NamedTuple):
    """The public action of the agent with this `Task.number`.

    It may read or set the `facts`, and brings about the `effect`. Private facts are ignored.
    """

    step: int
    agent: int
    facts: int
    effect: Literals


class Use(NamedTuple):
    """In a step, an agent gives a public fact a `new_truth`, or if that is None, relies on it."""

    step: int
    agent: int
    fact: str
    new_truth: bool | None


def public_step_values(task: Task, public_steps: Iterable[PublicStep]) -> Values:
    """Private values for the public actions of all agents, this one's included."""
    values = {}
    for step, agent, facts, effect in public_steps:
        for fact in bits((facts | effect.facts) & task.public_facts):
            new_truth = effect.true >> fact & 1 if effect.facts >> fact & 1 else _KEPT
            values[f"{truth(task.public[fact], step)} used by {agent}"] = new_truth
    return values


def uses_in(values: Values) -> Iterator[Use]:
    for name, value in values.items():
        if match := re.fullmatch(r"(.*)@([0-9]+) used by ([0-9]+)", name):
            yield Use(
                int(match[2]), int(match[3]), match[1], None if value == _KEPT else bool(value)
            )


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
