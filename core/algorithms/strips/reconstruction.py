"""Reconstructs a plan from a goal node, back through the agents that expanded its path.

The agent that holds a stretch of the path walks it back, and hands on the `_Suffix` of the plan. An
action is kept only if it changes a fact that the suffix needs. It goes into the latest step that
comes before its agent's next action, and before all that it would interfere with.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from accord.core.algorithms.strips.naming import (
    PublicStep,
    changer,
    public_step_values,
    timed_action_values,
    truth,
)
from accord.core.algorithms.strips.phases import Phases, Steps, packed, unpacked
from accord.core.algorithms.strips.state_space import Node, Origin, StateSpace
from accord.core.algorithms.strips.task import Literals, Operator, Task, bits
from accord.core.solver.ring import LocalCandidate


class Action(NamedTuple):
    step: int
    operator: Operator
    purpose: Literals
    """The part of its effect that the goal or a later action needs."""


class Plan(NamedTuple):
    """One agent's view: the cost of the whole, all public actions in order, and its own actions.

    `places` has the place of the agent that takes each public action.
    """

    cost: int
    public_steps: list[PublicStep]
    places: list[int]
    actions: list[Action]

    def candidate(self, task: Task, digest: bytes) -> LocalCandidate:
        public = {}
        for step, agent, _, effect in self.public_steps:
            for fact, value in effect.each() if agent == task.number else ():
                public[changer(task.public[fact], step)] = agent
                public[truth(task.public[fact], step + 1)] = value
        timed = ((each.step, each.operator.name) for each in self.actions)
        private = {
            **timed_action_values(task.agent, timed),
            **public_step_values(task, self.public_steps),
        }
        if not task.has_costs:
            return LocalCandidate(public, private, (), digest)
        cost = sum(each.operator.cost for each in self.actions)
        return LocalCandidate.with_cost(public, private, cost, digest)


@dataclass
class _Suffix:
    """The public side of the plan after `link`, last action first. Steps count back, from 1."""

    link: Origin | None
    needed: int
    cost: int = 0
    steps: int = 0
    actions: list[tuple[int, PublicStep]] = field(default_factory=list)
    """Each with the place of its agent."""
    mentioned: dict[int, int] = field(default_factory=dict)
    changed: dict[int, int] = field(default_factory=dict)

    def prepend(self, place: int, action: PublicStep) -> None:
        self.actions.append((place, action))
        for fact in bits(action.facts):
            self.mentioned[fact] = max(action.step, self.mentioned.get(fact, 0))
        self.changed |= dict.fromkeys(bits(action.effect.facts), action.step)

    def packed(self, known: int) -> bytes:
        """Without the `known` last actions, which the recipient has had before."""
        numbers = [bool(self.link), *(self.link or (0, 0)), self.cost, self.steps]
        numbers += _listed(self.needed)
        for place, (step, agent, facts, (true, false)) in self.actions[known:]:
            numbers += [place, step, agent, *_listed(facts), *_listed(true), *_listed(false)]
        return packed([len(self.actions) - known, *numbers])

    def update(self, data: bytes, public_facts: int) -> None:
        numbers = iter(unpacked(data))
        count, has_link, place, number, self.cost, self.steps = islice(numbers, 6)
        self.link = Origin(place, number) if has_link else None
        self.needed = _facts(numbers, public_facts)
        for _ in range(count):
            place, step, agent = islice(numbers, 3)
            facts, true, false = (_facts(numbers, public_facts) for _ in range(3))
            self.prepend(place, PublicStep(step, agent, facts, Literals(true, false)))


def _listed(facts: int) -> list[int]:
    return [facts.bit_count(), *bits(facts)]


def _facts(numbers: Iterator[int], public_facts: int) -> int:
    (count,) = islice(numbers, 1)
    facts = set(islice(numbers, count))
    if len(facts) < count or any(fact >= public_facts for fact in facts):
        raise ValueError("the rest of a plan is cut short, or has a fact that is not public")
    return sum(1 << fact for fact in facts)


class Reconstruction:
    """One agent's side of it."""

    def __init__(self, space: StateSpace, end: Origin) -> None:
        task = space.task
        self._space = space
        self._suffix = _Suffix(end, task.public_goal.facts)
        self._needed = task.private_goal.facts
        self._kept: list[Action] = []

    def run(self, phases: Phases) -> Steps[Plan]:
        suffix, space = self._suffix, self._space
        phases.begin("plan")
        while suffix.link:
            if suffix.link.place == phases.place:
                self._walk_back(space.numbered[suffix.link.number])
                for place in [suffix.link.place] if suffix.link else phases.others:
                    phases.send([place], suffix.packed(self._known_to(place)))
            else:
                _, data = yield from phases.next_message()
                del suffix.actions[self._known_to(phases.place) :]
                suffix.update(data, len(space.task.public))
        actions = suffix.actions[::-1]
        return Plan(
            suffix.cost,
            [each._replace(step=suffix.steps - each.step) for _, each in actions],
            [place for place, _ in actions],
            [each._replace(step=suffix.steps - each.step) for each in reversed(self._kept)],
        )

    def _known_to(self, place: int) -> int:
        """How many of the last actions an agent knows for sure: those from its earliest one on."""
        actions = self._suffix.actions
        return next((n for n in range(len(actions), 0, -1) if actions[n - 1][0] == place), 0)

    def _walk_back(self, node: Node) -> None:
        public, suffix = self._space.task.public_facts, self._suffix
        needed = self._needed | suffix.needed
        while isinstance(parent := node.parent, Node) and (operator := node.operator):
            if (node.state ^ parent.state) & needed:
                effect = operator.effect_in(parent.state)
                self._keep(operator, effect.about(public), effect.about(needed))
                needed = needed & ~effect.facts | operator.reads
            node = parent
        assert not isinstance(node.parent, Node)
        suffix.link, suffix.needed, self._needed = node.parent, needed & public, needed & ~public

    def _keep(self, operator: Operator, public_effect: Literals, purpose: Literals) -> None:
        space, suffix = self._space, self._suffix
        mentions = operator.facts & space.task.public_facts
        own_next = self._kept[-1].step if self._kept else 0
        later = [suffix.changed.get(fact, 0) for fact in bits(mentions)]
        later += [suffix.mentioned.get(fact, 0) for fact in bits(public_effect.facts)]
        step = 1 + max(own_next, *later) if later else max(own_next, 1)
        if space.is_public(operator):
            action = PublicStep(step, space.task.number, mentions, public_effect)
            suffix.prepend(space.place, action)
        suffix.cost, suffix.steps = suffix.cost + operator.cost, max(step, suffix.steps)
        self._kept.append(Action(step, operator, purpose))
