"""An agent's subproblem at each stage of a growing horizon, and what the convener is told of it."""

from __future__ import annotations

import hashlib
from collections import OrderedDict
from functools import lru_cache

from accord.agents.protocols.table import from_plugins
from accord.broker.messages import (
    CHECKSUM_BYTES,
    NO_EPOCH,
    CostRange,
    Grow,
    Hello,
    MalformedMessageError,
    Offer,
)
from accord.core.algorithms.local_search.ties import ties_of
from accord.core.choices import Disclosure, lower, permits
from accord.core.expressions.costs import Tier
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT, Domain, Span
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import Subproblem

_KEPT_STAGES = 2


class StagedSubproblem:
    """Stage 0 is the subproblem as the party stated it. Most problems have no other."""

    def __init__(self, subproblem: Subproblem, incarnation: int, ceiling: Disclosure) -> None:
        if subproblem.stages and (
            subproblem.domains or subproblem.rules or any(t.costs for t in subproblem.tiers)
        ):
            raise TypeError("with a growing horizon, rules belong to the stages")
        self.root = FlatSubproblem(subproblem)
        self._incarnation, self._ceiling = incarnation, ceiling
        self._built: OrderedDict[int, tuple[Stage[Subproblem], FlatSubproblem]] = OrderedDict()

    def flat_at(self, stage: int) -> FlatSubproblem:
        return self._stage(stage)[1] if stage else self.root

    def hello(self, level: Disclosure, stage: int = 0) -> Hello:
        """With what may be said at this level. A growing horizon has no use for a low one."""
        flat = self.flat_at(stage)
        subproblem, stages = flat.subproblem, flat.subproblem.stages
        spans = _spans(flat)
        if stages:
            spans = {0: (stages.least_cost or 0, INTEGER_LIMIT)}
        ties = [
            tie for tie in dict.fromkeys(ties_of(subproblem)) if subproblem.public.issuperset(tie)
        ]
        complete: Disclosure = "domains" if ties else "nogoods" if subproblem.tiers else "answer"
        is_whole = permits(level, complete) or self.root.subproblem.stages
        level = self._ceiling if is_whole else lower(level, self._ceiling)
        spans = spans if permits(level, "nogoods") else {}
        public = {n: domain for n, domain in subproblem.domains.items() if n in subproblem.public}
        is_plain = not (subproblem.heuristic_factory or self.root.subproblem.stages)
        is_sum = [tier.aggregate for tier in subproblem.tiers] == ["sum"]
        return Hello(
            epoch=NO_EPOCH,
            incarnation=self._incarnation,
            variables=tuple(public),
            subjects=subproblem.subjects,
            tiers=tuple(
                CostRange(t.aggregate, spans.get(n)) for n, t in enumerate(subproblem.tiers)
            ),
            ties=tuple(ties) if permits(level, "domains") else (),
            has_heuristic=subproblem.heuristic_factory is not None,
            has_worker=subproblem.worker_factory is not None,
            has_calendar=subproblem.calendar is not None,
            seals_heuristic=getattr(subproblem.heuristic_factory, "is_sealed", False),
            disclose=level,
            permits=None if level == self._ceiling else self._ceiling,
            priority=subproblem.priority,
            stage=stage,
            first_stage=max(stages.first, 1) if stages else 0,
            is_hopeless=bool(stages and stages.least_cost is None),
            plugins=tuple(protocol.turn for protocol in from_plugins()),
            sizes=tuple(map(len, public.values())) if is_plain and all(public.values()) else None,
            guards={name: (atom.variable, atom.value) for name, atom in subproblem.guards.items()},
            checksums=b"".join(map(_checksum, public.values())) if is_plain else b"",
            # Prices would show all of a calendar, so its party does not hurry toward them.
            takes_prices=is_plain and is_sum and not subproblem.calendar,
        )

    def least_costs(self) -> tuple[int, ...]:
        spans = _spans(self.root)
        return tuple(spans.get(tier, (0, 0))[0] for tier in range(len(self.root.subproblem.tiers)))

    def offer(self, grow: Grow) -> Offer:
        stages = self.root.subproblem.stages
        if not (stages and stages.is_affordable(grow.stage, grow.has_heuristics)):
            return Offer(incarnation=self._incarnation, stage=grow.stage)
        stage, _ = self._stage(grow.stage)
        return Offer(
            incarnation=self._incarnation,
            stage=grow.stage,
            hello=self.hello(self._ceiling, grow.stage),
            following=stage.following,
            overrun_cost=stage.overrun_cost,
            is_exhaustive=stage.is_exhaustive,
            is_disproof=stage.is_disproof,
        )

    def detailed(self, stage: int, solution: Values) -> Values:
        details = self._stage(stage)[0].details if stage else None
        return {**solution, **details(solution)} if details else solution

    def _stage(self, number: int) -> tuple[Stage[Subproblem], FlatSubproblem]:
        if number not in self._built:
            stages = self.root.subproblem.stages
            if not (stages and any(stages.is_affordable(number, each) for each in (False, True))):
                raise MalformedMessageError("it names a stage that this agent does not offer")
            stage = stages.at(number)
            self._built[number] = stage, FlatSubproblem(stage.subproblem)
            if len(self._built) > _KEPT_STAGES:
                self._built.popitem(last=False)
        return self._built[number]


@lru_cache(maxsize=256)
def _checksum(domain: Domain) -> bytes:
    return hashlib.blake2b(repr(domain.spans).encode(), digest_size=CHECKSUM_BYTES).digest()


def _spans(flat: FlatSubproblem) -> dict[int, Span]:
    tiers, names = flat.subproblem.tiers, flat.cost_variables
    return {tier: _span(flat.declared[name], tiers[tier]) for tier, name in names.items()}


def _span(costs: Domain, tier: Tier) -> Span:
    """The range of an agent's cost, widened to powers of two where it need not be exact.

    Its ends would show such things as a due date. The least of a sum is kept, since the lower bound
    starts from it, and so is a least that is not negative.
    """
    least = costs.min if tier.aggregate == "sum" or costs.min >= 0 else -_power_above(-costs.min)
    return least, _power_above(costs.max) if costs.max > 0 else 0


def _power_above(number: int) -> int:
    return max(min(1 << (number - 1).bit_length(), INTEGER_LIMIT), number)
