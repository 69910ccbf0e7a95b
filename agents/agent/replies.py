"""An agent's side of a masked sum. `convener/totals.py` has the other."""

from __future__ import annotations

import secrets
import struct
from collections.abc import Iterator, Sequence
from functools import partial

from accord.agents.agent.checks import check_query
from accord.agents.agent.reporter import Reporter
from accord.agents.agent.stages import StagedSubproblem
from accord.agents.protocols.interface import Context
from accord.broker.messages import CONVENER, LEAST, MODULUS, MalformedMessageError, Query, Reply
from accord.broker.messages.masked_sums import unpacked_thresholds
from accord.broker.sealing.keyring import Keyring, Label
from accord.core.solver.flat_subproblem import FlatSubproblem


class Replier:
    """Answers the convener's queries about the candidates of one incarnation."""

    def __init__(self, stages: StagedSubproblem) -> None:
        self._stages = stages
        self._last: Reply | None = None
        self.costs: dict[int, tuple[int, ...]] = {}
        """Those of each candidate that was asked about, since any may become the answer."""

    def reply(self, query: Query, context: Context, reporter: Reporter) -> Reply:
        """Each serial is answered once, so that no mask covers two sets of costs."""
        check_query(query, context.start)
        if not self._last or (query.epoch, query.serial) > (self._last.epoch, self._last.serial):
            self._last = self._new_reply(query, context, reporter)
        return self._last

    def _new_reply(self, query: Query, context: Context, reporter: Reporter) -> Reply:
        reply = partial(Reply, epoch=query.epoch, serial=query.serial)
        mask = partial(masked_costs, query, flat=self._stages.root, keyring=context.keyring)
        if query.dual and query.partners is not None:
            own = context.priced.bound
            is_known = own and (own.epoch, own.serial) == (query.epoch, query.dual)
            return reply(masked=mask([own.share])) if own and is_known else reply()
        if query.candidate == LEAST and query.partners is not None:
            return reply(masked=mask(self._stages.least_costs()))
        if not (candidate := reporter.numbered(query.candidate)):
            return reply()
        confirmed, solution = candidate
        self.costs[query.candidate] = solution.costs
        if query.partners is not None:
            return reply(masked=mask(solution.costs))
        context.ledger.note_values(confirmed.values, [CONVENER])
        return reply(values=confirmed.values)


def masked_costs(
    query: Query, costs: Sequence[int], flat: FlatSubproblem, keyring: Keyring
) -> bytes:
    """Of two partners, one adds their mask and the other subtracts it.

    A mask depends on all that the query asks, so it cancels only if both were asked the same.
    """
    if len(query.thresholds) != len(costs):
        raise MalformedMessageError("its thresholds do not fit the objective")
    numbers = [0, *_numbers(query, costs, flat)]
    vector = struct.Struct(f">{len(numbers)}Q")
    label: Label = (*query.epoch, "costs", query.serial, query.candidate == LEAST, query.thresholds)
    label += ("dual", query.dual) if query.dual else ()
    keyring.learn(partners := query.partners or {})
    for partner, key in partners.items():
        sign = 1 if keyring.public_key < key else -1
        mask = vector.unpack(keyring.mask(partner, label, vector.size))
        numbers = [number + sign * part for number, part in zip(numbers, mask, strict=True)]
    return vector.pack(*(number % MODULUS for number in numbers))


def _numbers(query: Query, costs: Sequence[int], flat: FlatSubproblem) -> Iterator[int]:
    for tier, (cost, thresholds) in enumerate(zip(costs, query.thresholds, strict=True)):
        if flat.subproblem.tiers[tier].aggregate == "sum":
            yield cost
            continue
        has_share = tier in flat.cost_variables
        yield from (
            secrets.randbits(64) if has_share and cost >= t else 0
            for t in unpacked_thresholds(thresholds)
        )
