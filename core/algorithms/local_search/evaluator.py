"""Evaluates moves for local search: what each value of a variable would break and cost."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

from accord.core.algorithms.local_search.conditions import (
    PROHIBITIVE,
    Apart,
    Condition,
    Load,
    Reach,
    Sum,
    amount,
    conditions_of,
    plain_form,
)
from accord.core.algorithms.local_search.optional_tasks import OptionalTasks
from accord.core.algorithms.local_search.plain_tasks import PlainTasks
from accord.core.expressions.costs import Cost, CostTable, Penalty, Term
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint, Member
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem

_REMEMBERED_PROFILES = 2_000
_MOST_EXCESS = 1_000
_UNFAIR = 3


class Prices(NamedTuple):
    """For each candidate value: the weight of what it breaks, and the scaled cost that it adds."""

    hard: list[int]
    soft: list[float]


class MoveEvaluator:
    """One subproblem under an assignment that may break it.

    It works on *merged variables*: single variables, or groups of tied ones that move as one. A
    merged variable that has no value yet, or one outside its domain, is left out of all tests.
    `scales` weigh the tiers against each other, exactly if they are integers. Conditions on the
    `ignored` variables are left to the caller.
    """

    def __init__(
        self,
        subproblem: Subproblem,
        domains: Mapping[str, Domain],
        merged_variables: Mapping[str, str],
        scales: Sequence[float],
        ignored: Set[str] = frozenset(),
    ) -> None:
        self._ignored = ignored
        self._tiers = subproblem.tiers
        self._declared = subproblem.domains
        self._scales = scales
        self.values: dict[str, int] = {}
        self.merged_name_of = {name: merged_variables.get(name, name) for name in self._declared}
        self.domains: dict[str, Domain] = {}
        self._members: dict[str, list[str]] = {}
        for name, merged in self.merged_name_of.items():
            self._members.setdefault(merged, []).append(name)
            earlier = self.domains.get(merged)
            self.domains[merged] = domains[name] if earlier is None else earlier & domains[name]
        self._conditions: dict[str, list[Condition]] = {merged: [] for merged in self._members}
        # Each value is tried on each condition, unless the values that clash can be read off.
        self._tried: dict[str, list[Condition]] = {merged: [] for merged in self._members}
        self._neighbours: dict[str, list[tuple[str, range, Apart]]] = {n: [] for n in self._members}
        self._costs: dict[str, list[tuple[int, Cost]]] = {merged: [] for merged in self._members}
        self._profiles: dict[tuple[object, ...], list[int]] = {}
        self._optional_tasks: list[OptionalTasks] = []
        self._plain_tasks: dict[str, list[PlainTasks]] = {}
        self.broken: dict[Condition, None] = {}
        self.needs_audit = False
        """Whether the checker's own tests were borrowed, so that an engine must confirm."""
        self._targets: Sequence[int | None] = [None] * len(subproblem.tiers)
        self.fair_shares: dict[int, int] = {}
        """In a tier of the worst-off agent, a cost beyond this weighs like a clash in prices."""
        self._waived: set[Condition] = set()
        self.reaches: list[list[Reach]] = [[] for _ in subproblem.tiers]
        for constraint in (
            each
            for rule in subproblem.rules
            for each in plain_form(rule.constraint, subproblem.domains)
        ):
            if isinstance(constraint, Member):
                self.domains[self.merged_name_of[constraint.variable]] &= constraint.allowed
            elif merged_variables or not self._defer_pairs(constraint):
                for condition in conditions_of(constraint):
                    if ignored.isdisjoint(condition.scope):
                        self.add(condition)
        for number, tier in enumerate(subproblem.tiers):
            for cost in tier.costs:
                self._add_cost(number, cost)

    def _defer_pairs(self, constraint: Constraint) -> bool:
        """Whether this is a resource whose pairs are made only when they matter."""
        if not self._ignored.isdisjoint(constraint.scope):
            return False
        if optional := OptionalTasks.of(constraint):
            self._optional_tasks.append(optional)
        elif plain := PlainTasks.of(constraint):
            for name in plain.task_of:
                self._plain_tasks.setdefault(name, []).append(plain)
        else:
            return False
        return True

    def merged_of(self, scope: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(self.merged_name_of[name] for name in scope))

    def set(self, merged: str, value: int) -> None:
        is_possible = value in self.domains[merged]
        for name in self._members[merged]:
            if is_possible:
                self.values[name] = value
            else:
                self.values.pop(name, None)
        self._add_pairs(merged, is_set=True)
        for condition in self._conditions[merged]:
            self.review(condition)
        for tasks in self._plain_tasks.get(merged, ()) if is_possible else ():
            for pair in tasks.new_pairs(merged, self.values):
                self.add(pair)

    @contextmanager
    def supposing(self, name: str, value: int | None) -> Iterator[None]:
        """For the prices asked meanwhile, the variable has this value, or none."""
        present = self.values.pop(name, None)
        self.values.update({} if value is None else {name: value})
        try:
            yield
        finally:
            self.values.pop(name, None)
            self.values.update({} if present is None else {name: present})

    def always_with(self, merged: str) -> list[str]:
        """The other variables that are in each condition and cost that ties this one to any."""
        if merged in self._plain_tasks:
            return []
        tests: list[Condition | Cost] = [
            *self._conditions[merged],
            *(c for _, c in self._costs[merged]),
        ]
        scopes = [self.merged_of(test.scope) for test in tests if len(test.scope) > 1]
        scopes += [each.task(merged) for each in self._optional_tasks if merged in each.task_of]
        first = scopes[0] if scopes else []
        return [name for name in first if name != merged and all(name in each for each in scopes)]

    def would_mend(self, condition: Condition | None, merged: str, value: int) -> bool:
        trial = ChainMap(dict.fromkeys(self._members[merged], value), self.values)
        return condition is None or condition.excess(trial) < condition.excess(self.values)

    def aim(self, targets: Sequence[int | None]) -> None:
        """Treat a cost as broken if it is above its tier's target or, in a sum, above its least."""
        earlier, self._targets = self._targets, targets
        for reaches, was, target in zip(self.reaches, earlier, targets, strict=True):
            for condition in reaches if was != target else ():
                if was is None:
                    self.add(condition)
                elif target is None:
                    self._remove(condition)
                else:
                    self.review(condition)

    def waive(self, condition: Condition) -> None:
        """It no longer counts as broken, but still in prices."""
        self._waived.add(condition)
        self.review(condition)

    def reset_weights(self) -> None:
        """Also take back what was waived."""
        for condition in (each for own in self._conditions.values() for each in own):
            condition.weight = 1
        waived, self._waived = self._waived, set()
        for condition in (each for own in self.reaches for each in own if each in waived):
            self.review(condition)

    def own_costs(self) -> tuple[int, ...]:
        return tuple(self._own_cost(number) for number in range(len(self._tiers)))

    def prices(self, merged: str, candidates: Sequence[int]) -> Prices:
        members, values, domain = self._members[merged], self.values, _quick(self.domains[merged])
        present = values.get(members[0])
        self._add_pairs(merged, is_set=False)
        places = {value: place for place, value in enumerate(candidates) if value in domain}
        hard = [0 if value in places else PROHIBITIVE for value in candidates]
        soft: list[float] = [0] * len(candidates)
        try:
            if places:
                values.update(dict.fromkeys(members, next(iter(places))))
                self._price_conditions(merged, places, hard)
                self._price_costs(merged, places, Prices(hard, soft))
        finally:
            for name in members:
                if present is None:
                    values.pop(name, None)
                else:
                    values[name] = present
        return Prices(hard, soft)

    def _price_conditions(self, merged: str, places: Mapping[int, int], hard: list[int]) -> None:
        values = self.values
        for tasks in self._plain_tasks.get(merged, ()):
            tasks.add_prices(merged, values, places, hard)
        for other, clashing, apart in self._neighbours[merged]:
            if other in values and (not apart.when or apart.applies(values)):
                for value in range(values[other] + clashing.start, values[other] + clashing.stop):
                    if value in places:
                        hard[places[value]] += apart.weight
        for condition in filter(self._is_testable, self._tried[merged]):
            for place, excess in zip(
                places.values(), self._excesses(condition, merged, places), strict=True
            ):
                hard[place] += condition.weight * excess

    def _excesses(
        self, condition: Condition, merged: str, candidates: Iterable[int]
    ) -> Iterator[int]:
        members, values = self._members[merged], self.values
        if isinstance(condition, Sum):
            yield from condition.breaches(members, candidates, values)
            return
        if isinstance(condition, Load):
            moved = [term for term in condition.terms if any(n in members for n in term.scope)]
            rest = sum(amount(term, values) for term in condition.terms if term not in moved)
            profiles = [self._profile(term, merged, tuple(candidates)) for term in moved]
            for amounts in zip(*profiles, strict=True):
                yield min(condition.excess_at(rest + sum(amounts)), _MOST_EXCESS)
            return
        for value in candidates:
            for name in members:
                values[name] = value
            yield not condition.is_met(values)

    def _price_costs(self, merged: str, places: Mapping[int, int], prices: Prices) -> None:
        members, values = self._members[merged], self.values
        for number, tier in enumerate(self._tiers):
            if self._targets[number] is not None:
                continue
            costs = [c for n, c in self._costs[merged] if n == number and self._is_testable(c)]
            if not costs:
                continue
            candidates = tuple(places)
            profiles = [self._profile(cost, merged, candidates) for cost in costs]
            sums = list(map(sum, zip(*profiles, strict=True)))
            values.update(dict.fromkeys(members, candidates[-1]))
            rest = self._own_cost(number) - sums[-1] if tier.aggregate == "worst-agent" else None
            for place, total in zip(places.values(), sums, strict=True):
                # Squares make the worst-off agent count the most, with no need to know who it is.
                felt = total if rest is None else max(rest + total, 0) ** 2 + total
                prices.soft[place] += self._scales[number] * felt
                if rest is not None and total and (fair := self.fair_shares.get(number)):
                    prices.hard[place] += min(max(0, -(2 * (fair - rest - total) // fair)), _UNFAIR)

    def _profile(self, cost: Cost, merged: str, candidates: tuple[int, ...]) -> list[int]:
        """One cost at each candidate. Its other variables seldom move, so this is remembered."""
        members, values = self._members[merged], self.values
        key = (id(cost), merged, candidates, *[values[n] for n in cost.scope if n not in members])
        if key not in self._profiles:
            if len(self._profiles) >= _REMEMBERED_PROFILES:
                self._profiles.clear()
            profile = self._profiles[key] = []
            for value in candidates:
                values.update(dict.fromkeys(members, value))
                profile.append(amount(cost, values))
        return self._profiles[key]

    def _own_cost(self, number: int) -> int:
        aggregate, costs = self._tiers[number]
        amounts = [amount(cost, self.values) for cost in costs if self._is_testable(cost)]
        return max(amounts, default=0) if aggregate == "max" else sum(amounts)

    def add(self, condition: Condition) -> None:
        self.needs_audit |= condition.is_borrowed
        for merged in self.merged_of(condition.scope):
            self._conditions[merged].append(condition)
            own = [name for name in condition.scope if self.merged_name_of[name] == merged]
            if isinstance(condition, Apart) and (clash := condition.clash_of(own)):
                self._neighbours[merged].append((*clash, condition))
            else:
                self._tried[merged].append(condition)
        self.review(condition)

    def _add_pairs(self, name: str, is_set: bool) -> None:
        for tasks in self._optional_tasks:
            for pair in tasks.new_pairs(name, self.values, is_set) if name in tasks.task_of else ():
                self.add(pair)

    def _remove(self, condition: Condition) -> None:
        self.broken.pop(condition, None)
        self._waived.discard(condition)
        for merged in self.merged_of(condition.scope):
            self._conditions[merged].remove(condition)
            self._tried[merged].remove(condition)

    def _add_cost(self, number: int, cost: Cost) -> None:
        is_plain = isinstance(cost, Term) and isinstance(cost.expression, str)
        self.needs_audit |= not (is_plain or isinstance(cost, CostTable))
        for merged in self.merged_of(cost.scope):
            self._costs[merged].append((number, cost))
        is_max, least = self._tiers[number].aggregate == "max", self._least(cost)

        def is_within_reach(values: Values) -> bool:
            target = self._targets[number]
            limit = target if is_max or target is None else least
            return limit is None or amount(cost, values) <= limit

        if (is_max or least is not None) and self._ignored.isdisjoint(cost.scope):
            self.reaches[number].append(Reach(cost.scope, is_within_reach, _stake(cost)))

    def _least(self, cost: Cost) -> int | None:
        if isinstance(cost, CostTable):
            rows = math.prod(len(self._declared[name]) for name in cost.scope)
            return min([*cost.costs.values(), *[cost.default] * (len(cost.costs) < rows)])
        return min(0, cost.weight) if isinstance(cost, Penalty) else None

    def review(self, condition: Condition) -> None:
        values = self.values
        for name in condition.scope:  # this is the hottest loop of local search
            if name not in values:
                break
        else:
            if condition not in self._waived and not condition.is_met(values):
                self.broken[condition] = None
                return
        self.broken.pop(condition, None)

    def _is_testable(self, test: Condition | Cost) -> bool:
        return all(map(self.values.__contains__, test.scope))


@lru_cache(maxsize=4096)
def _quick(domain: Domain) -> Domain | frozenset[int]:
    return domain if domain.is_wide else frozenset(domain)


def _stake(cost: Cost) -> int:
    if isinstance(cost, CostTable):
        return max(max(amounts := [*cost.costs.values(), cost.default]) - min(amounts), 1)
    return max(abs(cost.weight), 1) if isinstance(cost, Penalty) else 1
