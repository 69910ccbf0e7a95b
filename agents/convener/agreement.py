"""Confirmed termination: do the agents' latest local solutions fit together?"""

from collections.abc import Mapping

from accord.broker.messages import Confirmation

Answer = Mapping[str, Confirmation]
"""Each agent's confirmation, with no variable in dispute."""

_OPEN_CANDIDATES = 16


class Agreement:
    """Tracks each agent's confirmed values, at a cost in proportion to each change.

    Every confirmation is part of a solution of that agent's constraints. So once all agents have
    confirmed and no variable is disputed, the union is an answer, however old the confirmations.
    That is why it compares values, and not versions.
    """

    def __init__(self, agents: int) -> None:
        self._agents = agents
        self._confirmed: dict[str, Confirmation] = {}
        self._votes: dict[str, dict[int, int]] = {}
        self._disputed: set[str] = set()
        self._is_news = False
        self._candidates: dict[bytes, dict[str, Confirmation]] = {}

    def confirm_share(self, agent: str, digest: bytes, share: Confirmation) -> None:
        """A share fits only those of the same joint candidate, so shares are kept apart."""
        self._candidates.setdefault(digest, {})[agent] = share
        if len(self._candidates) > _OPEN_CANDIDATES:
            del self._candidates[next(iter(self._candidates))]

    def take_candidates(self) -> list[tuple[bytes, Answer]]:
        """The joint candidates that all agents have confirmed since they were last taken."""
        whole = [
            digest for digest, shares in self._candidates.items() if len(shares) == self._agents
        ]
        return [(digest, self._candidates.pop(digest)) for digest in whole]

    def confirm(self, agent: str, confirmation: Confirmation) -> None:
        earlier = self._confirmed.get(agent)
        if confirmation == earlier:
            return
        before = earlier.values if earlier else {}
        self._confirmed[agent], self._is_news = confirmation, True
        for name, value in confirmation.values.items():
            if before.get(name) != value:
                votes = self._votes.setdefault(name, {})
                votes[value] = votes.get(value, 0) + 1
                if name in before and (left := votes.pop(before[name]) - 1):
                    votes[before[name]] = left
                (self._disputed.add if len(votes) > 1 else self._disputed.discard)(name)

    @property
    def in_step(self) -> int:
        """How many agents have confirmed values that nobody disputes."""
        return sum(self._disputed.isdisjoint(each.values) for each in self._confirmed.values())

    @property
    def disputed(self) -> int:
        return len(self._disputed)

    @property
    def is_reached(self) -> bool:
        return len(self._confirmed) == self._agents and not self._disputed

    @property
    def answer(self) -> Answer | None:
        return dict(self._confirmed) if self.is_reached else None

    def take_answer(self) -> Answer | None:
        """The answer, if there is one that has not been taken yet."""
        if not (self._is_news and self.is_reached):
            return None
        self._is_news = False
        return self.answer


def values_of(answer: Answer) -> dict[str, int]:
    return {name: value for each in answer.values() for name, value in each.values.items()}
