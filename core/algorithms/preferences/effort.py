"""What a search has spent, and how much it may."""

from dataclasses import dataclass


@dataclass
class Effort:
    """A backtrack is a return to a choice, to refute the decision that was first made there.

    A return that finds the whole choice ruled out by a new bound is a backtrack too.
    """

    limit: int | None = None
    backtracks: int = 0
    cut_off: bool = False
    """Whether the search stopped at the limit with a choice still open."""

    def backtrack(self) -> bool:
        """Count one more, if the limit allows it."""
        self.cut_off = self.limit is not None and self.backtracks >= self.limit
        if not self.cut_off:
            self.backtracks += 1
        return not self.cut_off
