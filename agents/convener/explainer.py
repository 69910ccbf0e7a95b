"""Shrinks a conflict by leaving subjects out and asking the swarm again.

It gives up early on a conflict of over twelve subjects that has not halved in a quarter of the time
for explaining.
"""

import re
from collections.abc import Collection, Sequence

from accord.agents.convener.opening import Formulation
from accord.core.outcome import Outcome, Status

# One trial may take this share of the time for all of them.
_TRIAL_SHARE = 1 / 4
_READABLE = 12


class Explainer:
    """The kept and the doubtful subjects together are always proved infeasible.

    Each trial leaves out a batch of the doubtful ones, from the front. The cause is usually close
    to the agent that found it, so at first only the `nearest` last ones are kept, and then twice
    as many. After that, batches grow while the rest stays infeasible and shrink when it does not.
    """

    def __init__(self, conflict: Sequence[str], nearest: int, now: float, seconds: float) -> None:
        self._kept: list[str] = []
        self._doubtful = list(conflict)
        self._batch = len(conflict) - nearest if 0 < nearest < len(conflict) else len(conflict) // 2
        self._all_trials_ended = True
        self.trial_seconds = _TRIAL_SHARE * seconds
        self._ends_at, self._halved_at, self._halved_to = now + seconds, now, len(conflict)

    @property
    def deadline(self) -> float:
        """A long conflict is no easier to read for being minimal, so it must keep halving."""
        if len(self._kept) + len(self._doubtful) <= _READABLE:
            return self._ends_at
        return min(self._ends_at, self._halved_at + self.trial_seconds)

    @property
    def is_done(self) -> bool:
        # Without any subject there is no problem left, so a last one is needed.
        return not self._doubtful or len(self._kept) + len(self._doubtful) == 1

    @property
    def formulation(self) -> Formulation:
        return Formulation(frozenset([*self._kept, *self._doubtful[self._batch :]]))

    def outcome(self) -> Outcome:
        conflict = sorted([*self._kept, *self._doubtful], key=_naturally)
        minimal = self.is_done and self._all_trials_ended
        return Outcome(Status.INFEASIBLE, conflict=tuple(conflict), minimal=minimal)

    def on_refuted(self, blamed: Collection[str], now: float) -> None:
        self._kept = [subject for subject in self._kept if subject in blamed]
        self._doubtful = [each for each in self._doubtful[self._batch :] if each in blamed]
        self._batch = max(1, min(2 * self._batch, len(self._doubtful) // 2))
        if 2 * (size := len(self._kept) + len(self._doubtful)) <= self._halved_to:
            self._halved_at, self._halved_to = now, size

    def on_answer(self) -> None:
        if self._batch == 1:
            self._kept.append(self._doubtful.pop(0))
        self._batch = max(1, self._batch // 2, 2 * self._batch - len(self._doubtful))

    def give_up(self) -> None:
        """End with the conflict as it is, which may be more than needed."""
        self._kept, self._doubtful = self._kept + self._doubtful, []
        self._all_trials_ended = False

    def begin_again(self) -> None:
        """Doubt the kept subjects once more, because more agents take part now."""
        self._kept, self._doubtful, self._batch = [], self._kept + self._doubtful, 1

    def on_overdue(self) -> None:
        """A trial takes too long. Keeping its subjects is safe, but may be more than needed."""
        self._all_trials_ended &= self._batch > 1
        self.on_answer()


def _naturally(subject: str) -> list[str]:
    """Sorts m9 before m10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", subject)]
