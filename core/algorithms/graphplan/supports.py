"""One level of the graph as a fuzzy constraint problem: goals are variables, supports values.

A *demand* is a partial assignment as any agent can understand it: what the step has been committed
to so far, without the actions that did so. It is one bit mask, with a field of facts for each kind
of commitment. More bits make a harder demand, so a failure is explained by a subset of them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from accord.core.algorithms.graphplan.graph import Facts, Layer
from accord.core.algorithms.graphplan.task import Action, Clause, Task, common, transposed, union
from accord.core.primitives.bits import bits


class Fields:
    """Where each field of a demand starts. The lowest has the facts needed before the step."""

    def __init__(self, size: int, agents: int) -> None:
        self.mask = (1 << size) - 1
        self.effects = size
        self.wanted = 2 * size
        """What must hold after the step."""
        self.open = 3 * size
        """Those of the wanted facts that have no support yet."""
        self.assigned = [(4 + place) * size for place in range(agents)]
        """For each agent, the facts that it has yet to make."""
        self.goals = (4 + agents) * size
        """By number, the problem's goals for which no clause is chosen yet."""

    def wanting(self, facts: int) -> int:
        return facts << self.wanted | facts << self.open

    def wanted_in(self, demand: int) -> int:
        return (demand >> self.wanted | demand >> self.open) & self.mask


class Support(NamedTuple):
    """A way to achieve a goal, which `adds` to a demand and `settles` variables.

    It cannot be chosen if the demand has any of the bits that it `bars`.
    """

    degree: int
    adds: int
    settles: int
    bars: int
    action: Action | None = None

    def excludes(self, other: Support) -> bool:
        """An action may undo its own needs, so it bars what it adds, yet can support two facts."""
        is_same = self.action is not None and self.action is other.action
        return not is_same and bool(self.bars & other.adds or other.bars & self.adds)

    def explained(self, demand: int, fault: int) -> int:
        """The fault, with a bit of the demand that bars this support if it lacks one."""
        if (bars := self.bars & demand) and not bars & fault:
            return fault | 1 << bars.bit_length() - 1  # the higher fields rest on fewer choices
        return fault


class Supports:
    """The domains in one layer, for the agent in one `place`.

    A fact persists, or is made by an action of this agent, or is assigned to another agent.
    """

    def __init__(self, task: Task, fields: Fields, layer: Layer, place: int) -> None:
        self._task, self._fields, self._layer, self._place = task, fields, layer, place
        self._domains: dict[int, Sequence[Support]] = {}
        self._makers: defaultdict[int, list[Action]] = defaultdict(list)
        for action in layer.actions:
            for fact in bits(action.effects):
                self._makers[fact].append(action)
        self._bars_on_needing = [
            fields.mask & ~compatible | task.other_degrees(1 << fact) << fields.effects
            for fact, compatible in enumerate(layer.before.compatible)
        ]
        for field, offer in zip(fields.assigned, layer.offers, strict=True):
            upset = [
                fields.mask & ~offer[f].tolerated if f in offer else 0 for f in range(task.size)
            ]
            for fact, upsetting in enumerate(transposed(upset)):
                self._bars_on_needing[fact] |= upsetting << field

    def of(self, variable: int) -> Sequence[Support]:
        """The supports of a demand's bit: an open fact, or a fact assigned to this agent."""
        if variable not in self._domains:
            fact = variable % self._task.size
            others = self._without_acting(fact) if variable == self._fields.open + fact else []
            self._domains[variable] = [*others, *map(self._by_action, self._makers[fact])]
        return self._domains[variable]

    def _without_acting(self, fact: int) -> list[Support]:
        fields, bit, supports = self._fields, 1 << fact, []
        if degree := self._layer.before.degrees[fact]:
            supports.append(Support(degree, bit, bit << fields.open, self._bars_on_needing[fact]))
        for place, offer in enumerate(self._layer.offers):
            if place != self._place and fact in offer:
                degree, tolerated = offer[fact]
                adds, bars = bit << fields.assigned[place], fields.mask & ~tolerated
                supports.append(Support(degree, adds, bit << fields.open, bars))
        return supports

    def _by_action(self, action: Action) -> Support:
        fields, (degree, tolerated) = self._fields, self._layer.actions[action]
        settles = union(action.effects << field for field in (fields.open, *fields.assigned))
        bars = union(self._bars_on_needing[fact] for fact in bits(action.needs)) & ~settles
        bars |= (
            fields.mask & ~tolerated | self._task.other_degrees(action.effects) << fields.effects
        )
        compatible = common(self._layer.after.compatible, action.effects, fields.mask)
        bars |= (fields.mask & ~compatible) << fields.wanted
        adds = action.needs | action.effects << fields.effects
        return Support(degree, adds, settles, bars, action)


def goal_supports(
    clauses: Sequence[Clause], variable: int, facts: Facts, threshold: int
) -> list[Support]:
    """The clauses of a goal that could beat the threshold among these facts."""
    everything, supports = (1 << len(facts.compatible)) - 1, []
    for needs, own_degree in clauses:
        degree = min([own_degree, *(facts.degrees[fact] for fact in bits(needs))])
        compatible = common(facts.compatible, needs, everything)
        if degree > threshold and not needs & ~compatible:
            supports.append(Support(degree, needs, 1 << variable, everything & ~compatible))
    return supports
