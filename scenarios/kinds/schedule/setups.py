"""How long a machine needs between two operations, by their families."""

from collections.abc import Sequence

from accord.scenarios.record import Record


class Setups(Record):
    """`times` go from one family to the next. Where they list no change of family, it is `default`.

    The first operation waits for `initial`, which is one time or has one for some families.
    """

    default: int = 0
    initial: int | dict[str, int] = 0
    times: dict[str, dict[str, int]] = {}

    def between(self, earlier: str | None, later: str) -> int:
        """There is no `earlier` family before the machine's first operation."""
        if earlier is None:
            return self.initial if isinstance(self.initial, int) else self.initial.get(later, 0)
        return self.times.get(earlier, {}).get(later, self.default * (earlier != later))

    def matrix(self, families: Sequence[str]) -> list[list[int]]:
        """A row for each family, and a last row of initial set-ups."""
        return [[self.between(one, other) for other in families] for one in (*families, None)]

    def longest_before(self, family: str) -> int:
        listed = (row.get(family, 0) for row in self.times.values())
        return max(self.default, self.between(None, family), *listed)
