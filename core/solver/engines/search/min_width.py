"""Freuder's minimum-width order of the variables.

Two variables are neighbours if they share a constraint. The width of an order is the most
neighbours that any variable has before it. No order is narrower than the one that is built from the
end, by taking each time a variable with the fewest neighbours among those that are left.
"""

from collections.abc import Generator, Iterable, Sequence


def min_width_order(
    names: Sequence[str], scopes: Iterable[Iterable[str]]
) -> Generator[None, None, list[str]]:
    """Yields wherever it can be interrupted. Ties keep the order of the `names`."""
    # Bit masks, because one sum over 10,000 variables makes 100 million pairs of neighbours.
    bit = {name: 1 << number for number, name in enumerate(names)}
    neighbours = dict.fromkeys(reversed(names), 0)
    for scope in map(set, scopes):
        members = sum(bit[name] for name in scope)
        for name in scope:
            neighbours[name] |= members ^ bit[name]
        yield
    order, left = [], sum(bit.values())
    while neighbours:
        degrees = [(others & left).bit_count() for others in neighbours.values()]
        last = list(neighbours)[degrees.index(min(degrees))]
        del neighbours[last]
        order.append(last)
        left ^= bit[last]
        yield
    return order[::-1]
