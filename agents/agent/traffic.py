"""An agent's counts of what it has sent."""

from __future__ import annotations

from collections import defaultdict

from accord.broker.messages import CONVENER, Backtrack, Envelope, Tally, saturated


class Traffic:
    def __init__(self) -> None:
        self.kinds: defaultdict[str, int] = defaultdict(int)
        """Of all its messages. The other counts leave out those for the convener."""
        self.audience: set[str] = set()
        self._messages = self._bytes = self._nogoods = 0

    def count(self, envelope: Envelope) -> None:
        _, recipient, message = envelope
        self.kinds[message.kind] += 1
        if recipient != CONVENER:
            self.audience.add(recipient)
            self._messages += 1
            self._bytes += len(message.payload)
            self._nogoods += isinstance(message, Backtrack)

    def tally(self, checks: int) -> Tally:
        return Tally(self._messages, self._bytes, self._nogoods, saturated(checks))
