"""Where the launcher collects the private values of an answer, which never cross the broker."""

from __future__ import annotations

from collections import defaultdict

from accord.agents.agent.agent import Candidate, Verdict
from accord.agents.convener.convener import Convener
from accord.broker.messages import Stop
from accord.core.primitives.atoms import Values

_KEPT_CANDIDATES = 64


class Handover:
    """For one question. An agent hands over its values when it takes the verdict.

    By then it may be stuck in its engine. So it has also handed over each candidate that it
    confirmed, before the convener heard of that, and the answer is one of those.
    """

    def __init__(self, convener: Convener) -> None:
        self._convener = convener
        self._verdicts: dict[str, Verdict] = {}
        self._candidates: defaultdict[str, list[Candidate]] = defaultdict(list)

    def take(self, agent: str, news: Verdict | Candidate) -> None:
        if isinstance(news, Verdict):
            self._verdicts[agent] = news
            return
        candidates = self._candidates[agent]
        candidates.append(news)
        if len(candidates) > _KEPT_CANDIDATES:
            del candidates[int(_fits(candidates[0], self._convener.stop_for(agent)))]

    def has_verdict(self, agent: str) -> bool:
        return agent in self._verdicts and self._verdicts[agent].epoch == self._convener.epoch

    def values_of(self, agent: str) -> Values | None:
        """The agent's values in the convener's best answer, if they have arrived."""
        if self.has_verdict(agent):
            return self._verdicts[agent].values
        stop = self._convener.stop_for(agent)
        fitting = (each for each in reversed(self._candidates[agent]) if _fits(each, stop))
        return next((candidate.values for candidate in fitting), None)


def _fits(candidate: Candidate, stop: Stop) -> bool:
    if (candidate.digest, candidate.confirmed) != (stop.digest, stop.agreed):
        return False
    return bool(stop.digest) or candidate.stage == stop.stage
