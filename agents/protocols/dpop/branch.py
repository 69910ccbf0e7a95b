"""One agent's arithmetic in a case of DPOP, with the seals and masks of its tables.

An agent adds a mask to the cost of each value of a variable that is eliminated above its parent.
Only the agent that eliminates it can take the mask off (Faltings, Léauté and Petcu, 2008). So the
agents in between cannot see which of those values a branch prefers. A largest cost has no masks.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import prod

import numpy as np

from accord.agents.protocols.interface import Context
from accord.broker.messages import Branch, MalformedMessageError
from accord.core.algorithms.elimination import FORBIDDEN, NO_COST, Elimination, Factor

_MASK_BITS = 40
_NUMBERS = np.dtype(">i8")


class Tables:
    def __init__(self, context: Context, branch: Branch) -> None:
        self._keyring, self._epoch, self._branch = context.keyring, context.start.epoch, branch
        self._adds = all(tier.aggregate == "sum" for tier in context.root.tiers[:1])

    def eliminate(self, case: int, own: Factor, children: Mapping[str, Factor]) -> Elimination:
        branch = self._branch
        factors = [Factor(tuple(branch.codes[n] for n in own.scope), own.costs), *children.values()]
        if self._adds:
            factors += (self._mask(peer, case, code, 1) for code, peer in branch.masked.items())
            for code, holders in branch.eliminated.items():
                factors += (self._mask(holder, case, code, -1) for holder in holders)
        return Elimination(factors, list(branch.eliminated), branch.sizes, self._adds)

    def least(self, elimination: Elimination) -> int | None:
        """At the root, the cost of the case. It has none if it has no solution."""
        cost = int(elimination.table(()).costs)
        return None if cost == FORBIDDEN else 0 if cost == NO_COST else cost

    def seal_table(self, parent: str, case: int, elimination: Elimination) -> bytes:
        data = elimination.table(self._branch.separator).costs.astype(_NUMBERS).tobytes()
        return self._keyring.seal(parent, (*self._epoch, "util", case), data)

    def open_table(self, child: str, case: int, sealed: bytes) -> Factor:
        scope = self._branch.children[child]
        shape = [self._branch.sizes[code] for code in scope]
        costs = self._open(child, ("util", case), sealed, prod(shape))
        if not np.all((costs == FORBIDDEN) | ((costs >= NO_COST) & (costs <= -NO_COST))):
            raise MalformedMessageError("its costs are out of range")
        return Factor(scope, costs.reshape(shape))

    def seal_positions(self, child: str, case: int, positions: Mapping[str, int]) -> bytes:
        data = np.array([positions[code] for code in self._branch.children[child]], _NUMBERS)
        return self._keyring.seal(child, (*self._epoch, "decision", case), data.tobytes())

    def open_positions(self, parent: str, case: int, sealed: bytes) -> dict[str, int]:
        scope = self._branch.separator
        numbers = self._open(parent, ("decision", case), sealed, len(scope)).tolist()
        positions = dict(zip(scope, numbers, strict=True))
        if not all(0 <= at < self._branch.sizes[code] for code, at in positions.items()):
            raise MalformedMessageError("it picks a value that a variable does not have")
        return positions

    def _open(self, peer: str, label: tuple[str, int], sealed: bytes, count: int) -> np.ndarray:
        data = self._keyring.open(peer, (*self._epoch, *label), sealed)
        if len(data) != count * _NUMBERS.itemsize:
            raise MalformedMessageError("it does not fit the variables between the two")
        return np.frombuffer(data, _NUMBERS).astype(np.int64)

    def _mask(self, peer: str, case: int, code: str, sign: int) -> Factor:
        size = self._branch.sizes[code] * _NUMBERS.itemsize
        data = self._keyring.mask(peer, (*self._epoch, "table", case, code), size)
        return Factor((code,), sign * (np.frombuffer(data, _NUMBERS) >> 64 - _MASK_BITS))
