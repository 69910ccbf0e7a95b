"""The chooser's side of a blind choice: it adds two halves, and picks one of the totals."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

from accord.agents.protocols.blind.channel import Channel
from accord.agents.protocols.blind.vectors import PriceFormat
from accord.broker.messages import MalformedMessageError, Pick, Shuffled

# So often, it picks any possible value. A holder who gets a value that suits it badly can then
# not be sure that the values which suit it are bad for the others.
_RANDOM_PICKS = 0.002

_REMEMBERED_CHOICES = 1024


class Chooser:
    def __init__(self, channel: Channel, prices: PriceFormat, secret: random.Random) -> None:
        self.temperature = 0.0
        """In units of the usual gap between the two lowest costs, which only choosers see."""
        self._channel, self._prices, self._random = channel, prices, secret
        self._halves: dict[tuple[str, int], tuple[str, bytes] | Pick] = {}
        self._gaps, self._gap_logs = 0, 0.0

    def on_shuffled(self, sender: str, shuffled: Shuffled) -> Pick | None:
        """The pick, once both halves are here. A repeated half gets the same pick again."""
        choice = shuffled.leader, shuffled.serial
        half = self._channel.open(sender, shuffled.sealed, shuffled.kind, *choice)
        known = self._halves.setdefault(choice, (sender, half))
        if len(self._halves) > _REMEMBERED_CHOICES:
            del self._halves[next(iter(self._halves))]
        if isinstance(known, Pick):
            return known if sender == shuffled.leader else None
        if known[0] == sender:
            return None
        if shuffled.leader not in (sender, known[0]) or len(half) != len(known[1]):
            raise MalformedMessageError("it does not fit the other half")
        if len(half) % self._prices.width:
            raise MalformedMessageError("it is not a vector of prices")
        position = self.pick(self._prices.possible(self._prices.sum([half, known[1]])))
        sealed = self._channel.seal_number(shuffled.leader, position, "pick", shuffled.serial)
        pick = Pick(epoch=self._channel.epoch, serial=shuffled.serial, sealed=sealed)
        self._halves[choice] = pick
        return pick

    def pick(self, totals: Sequence[tuple[int, int]], may_stray: bool = True) -> int | None:
        """The position of the least total, or when annealing, of one that costs a little more."""
        if not totals:
            return None
        if may_stray and self._random.random() < _RANDOM_PICKS:
            return self._random.choice(totals)[1]
        best, position = min(totals)
        if not self.temperature:
            return position
        clashes, least = self._prices.split(best)
        splits = ((*self._prices.split(total), at) for total, at in totals)
        rises = {at: cost - least for broken, cost, at in splits if broken == clashes}
        if not (gap := min(filter(None, rises.values()), default=0)):
            return position
        self._gaps, self._gap_logs = self._gaps + 1, self._gap_logs + math.log(gap)
        scale = self._gap_logs / self._gaps + math.log(self.temperature)
        chances = [
            math.exp(-math.exp(min(math.log(rise) - scale, 6))) if rise else 1.0
            for rise in rises.values()
        ]
        return self._random.choices(list(rises), chances)[0]
