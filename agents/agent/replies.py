"""An agent's side of a masked sum. `convener/totals.py` has the other."""

from __future__ import annotations

import secrets
import struct
from collections.abc import Iterator, Sequence

from accord.broker.messages import LEAST, MODULUS, MalformedMessageError, Query
from accord.broker.messages.masked_sums import unpacked_thresholds
from accord.broker.sealing import Keyring
from accord.core.solver.flat_subproblem import FlatSubproblem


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
    label = (*query.epoch, "costs", query.serial, query.candidate == LEAST, query.thresholds)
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
