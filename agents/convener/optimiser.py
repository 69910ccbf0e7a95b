"""Keeps the best answer and the proved lower bound, and chooses the next cost bound to try.

Tiers are settled one after the other. A problem without tiers is done at its first answer.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from accord.agents.convener.agreement import Answer, values_of
from accord.agents.convener.opening import Formulation
from accord.broker.messages import DualBound, Hello
from accord.core.errors import RunError
from accord.core.expressions.costs import across_agents
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.linear.prices import SCALE

# Budgets that are this many times wider than needed are worth a new epoch.
_STALE_WIDTH = 8

_WIDTH_PER_GAP = 8


class Optimiser:
    def __init__(self, hellos: Mapping[str, Hello], previous: Values, gap: float = 0) -> None:
        kinds = {tuple(tier.aggregate for tier in hello.tiers) for hello in hellos.values()}
        if len(kinds) > 1:
            raise RunError("the agents do not all have the same kind of objective")
        self._aggregates = kinds.pop()
        self._spans = [
            {agent: span for agent, hello in hellos.items() if (span := hello.tiers[tier].span)}
            for tier in range(len(self._aggregates))
        ]
        self.set_least(self._totals([{a: s[0] for a, s in each.items()} for each in self._spans]))
        self.guess_gap(hellos)
        self._allowed_gap = Fraction(str(gap))
        self._dual: DualBound | None = None
        self._settled = 0
        self._costs: tuple[int, ...] = ()
        self._probing, self._stride = True, 1
        self.answer: Answer | None = None
        self.formulation = Formulation(values=previous)

    @property
    def costs(self) -> tuple[int, ...]:
        """Those of the best answer, if there is one."""
        return self._costs

    @property
    def is_done(self) -> bool:
        """Whether the answer is proved best, or as close to that as the user has asked."""
        pairs = zip(self._costs, self._bounds, strict=False)
        is_close = all(cost - bound <= self._allowed_gap * abs(cost) for cost, bound in pairs)
        return self._is_proved or (self.answer is not None and is_close)

    @property
    def _is_proved(self) -> bool:
        return self.answer is not None and self._settled == len(self._aggregates)

    @property
    def gap(self) -> int:
        """In the first tier, from the bound to the answer, or else to a guess. It is never 0."""
        return max(self._costs[0] - self._bounds[0] if self._costs else self._guessed_gap, 1)

    @property
    def open_tiers(self) -> int:
        """In how many the answer is above the bound."""
        return sum(cost > bound for cost, bound in zip(self._costs, self._bounds, strict=False))

    @property
    def cost_bound(self) -> int | None:
        """First it rises from the lower bound, for as long as refuting is quick. Then it falls
        from the best cost. Either way, the strides double while they succeed."""
        if self.answer is None:
            return None
        low, high = self._bounds[self._settled], self._costs[self._settled] - 1
        if self._probing:
            return min(low + self._stride - 1, high)
        return max(high + 1 - self._stride, low)

    def targets(self, hopeful: bool) -> tuple[int | None, ...]:
        """What local search must keep to, in the tiers where it does not merely seek low costs.

        A largest cost can be pushed down like a constraint. So can a sum, if we are `hopeful` that
        every cost can be at its least, and that has not been refuted.
        """
        targets: list[int | None] = [None] * len(self._aggregates)
        for tier in range(self._settled + 1) if self.answer is not None else ():
            is_open = tier == self._settled
            if self._aggregates[tier] == "max":
                targets[tier] = self._costs[tier] - is_open
            elif self._aggregates[tier] == "sum" and self._bounds[tier] == self._least[tier]:
                targets[tier] = self._least[tier] if hopeful or not is_open else None
        return tuple(targets)

    def lenient_targets(self) -> tuple[int | None, ...]:
        """What may be out of reach: the least of a sum, and half the cost of the worst-off agent.

        Annealing lowers the last tier.
        """
        aims = {"sum": self._least, "worst-agent": [max(cost // 2, 1) for cost in self._costs]}
        earlier = enumerate(self._aggregates[:-1])
        return *(aims[kind][tier] if kind in aims else None for tier, kind in earlier), None

    def wants_annealing(self, targets: Sequence[int | None]) -> bool:
        return self.answer is not None and targets[self._settled] is None

    def outcome(self) -> Outcome:
        if self.answer is None:
            return Outcome(Status.UNKNOWN)
        status = Status.OPTIMAL if self._is_proved and self._aggregates else Status.SOLVED
        return Outcome(status, values_of(self.answer), self._costs, tuple(self._bounds))

    def guess_gap(self, hellos: Mapping[str, Hello]) -> None:
        """From how widely the agents' costs can vary, which only those who have climbed say."""
        spans = (tier.span for hello in hellos.values() for tier in hello.tiers[:1] if tier.span)
        self._guessed_gap = sum(high - low for low, high in spans) // _WIDTH_PER_GAP

    def set_least(self, totals: tuple[int, ...]) -> None:
        """Before the first answer, take the totals of the agents' least costs."""
        self._least, self._bounds = _in_range(totals), list(totals)

    def costs_of(self, answer: Answer) -> tuple[int, ...]:
        """The totals of an answer in which the agents have reported their costs openly."""
        return self._totals(
            [{a: answer[a].costs[tier] for a in spans} for tier, spans in enumerate(self._spans)]
        )

    def is_better(self, costs: tuple[int, ...]) -> bool:
        return _in_range(costs) < self._costs or self.answer is None

    def adopt(self, answer: Answer, costs: tuple[int, ...], by_search: bool) -> None:
        """Take this as the answer to beat."""
        self.answer, self._costs = answer, costs
        self._stride = 2 * self._stride if by_search and not self._probing else 1
        self._settle()
        self._apply_dual()

    def on_dual(self, dual: DualBound) -> None:
        self._dual = dual
        self._apply_dual()

    def on_refused(self, cost_bound: int) -> None:
        """No solution keeps to this cost bound in the tier that the formulation has open."""
        tier = len(self.formulation.cost_bounds) - 1
        if tier == self._settled and cost_bound >= self._bounds[tier]:
            self._bounds[tier] = min(cost_bound + 1, self._costs[tier])
            self._stride = 2 * self._stride if self._probing else 1
            self._settle()

    def on_lower_bound(self, lower_bound: int) -> None:
        """No solution costs less than this in the first tier, unless the answer shows otherwise."""
        if (
            self.answer is not None
            and self._costs
            and self._bounds[0] < lower_bound <= self._costs[0]
        ):
            self._bounds[0] = lower_bound
            self._settle()

    def on_fruitless_search(self) -> None:
        if self.answer is not None:
            self._probing, self._stride = False, 1

    def reformulate(self, exactly: bool) -> None:
        """Give the search budgets that fit the best answer, unless those that it has will do."""
        if self.answer is None:
            return
        tier, old = self._settled, self.formulation.cost_bounds
        cost_bounds = (*self._costs[:tier], self._costs[tier] - 1)
        width = cost_bounds[tier] - self._least[tier] + 1
        widest = width - 1 if exactly else _STALE_WIDTH * width
        is_stale = len(old) != len(cost_bounds) or old[tier] - self._least[tier] > widest
        if is_stale or self.formulation.dual != self._dual:
            values = values_of(self.answer)
            self.formulation = Formulation(cost_bounds=cost_bounds, values=values, dual=self._dual)

    def _apply_dual(self) -> None:
        if self._dual:
            self.on_lower_bound(-(-self._dual.total // SCALE))

    def _settle(self) -> None:
        while not self._is_proved and self._costs[self._settled] <= self._bounds[self._settled]:
            self._settled += 1
            self._probing, self._stride = True, 1

    def _totals(self, tiers: list[dict[str, int]]) -> tuple[int, ...]:
        return _in_range(tuple(map(across_agents, self._aggregates, (t.values() for t in tiers))))


def _in_range(totals: tuple[int, ...]) -> tuple[int, ...]:
    if any(abs(total) > INTEGER_LIMIT for total in totals):
        raise RunError(f"the agents' costs add up to more than {INTEGER_LIMIT:,}")
    return totals
