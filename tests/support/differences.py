"""Random problems of differences over wide domains, solved by shortest paths case by case.

A bound is `(x, y, c)` for `x - y <= c`, where "0" may stand for either variable.
"""

from itertools import combinations, permutations, product
from math import inf
from typing import NamedTuple

from accord.core.primitives.domain import INTEGER_LIMIT


class Statement(NamedTuple):
    """Its `text` holds if, in each of the `choices`, all the bounds of some case do."""

    text: str
    choices: list


class Timing(NamedTuple):
    """`objective` is a pair `(x, y)`, for the least `x - y`, or None."""

    names: tuple
    low: int
    high: int
    statements: list
    objective: tuple | None = None

    def optimum(self):
        """None if there is no solution, and 0 if there is no objective."""
        points = ("0", *self.names)
        most = {(x, y): 0 if x == y else inf for x, y in product(points, repeat=2)}
        for name in self.names:
            most = _tightened(most, [(name, "0", self.high), ("0", name, -self.low)])
        choices = sorted((c for each in self.statements for c in each.choices), key=len)
        x, y = self.objective or "00"
        best = inf

        def search(most, depth):
            nonlocal best
            if most is None or -most[y, x] >= best:
                return
            if depth == len(choices):
                best = -most[y, x]
            for case in choices[depth] if depth < len(choices) else ():
                search(_tightened(most, case), depth + 1)

        search(most, 0)
        return None if best == inf else best


def _tightened(most, bounds):
    for x, y, c in bounds:
        if c + most[y, x] < 0:
            return None
        most = {(a, b): min(d, most[a, x] + c + most[y, b]) for (a, b), d in most.items()}
    return most


def random_timing(rng, optimising=False, size=5):
    """Lags lie within a few seconds of whole hours, so that cycles gain very little."""
    names = tuple(f"t{number}" for number in range(size))
    week, room = 604_800, INTEGER_LIMIT - 10_000
    low, high = rng.choice([(0, week), (0, room), (-room // 2, room // 2), (room - week, room)])
    statements = [rng.choice(FORMS)(rng, names) for _ in range(rng.randint(size - 1, size + 3))]
    objective = (names[0], rng.choice(["0", names[1]])) if optimising else None
    return Timing(names, low, high, statements, objective)


def _lag(rng):
    return rng.choice([0, 0, 0, 3600, -3600]) + rng.choice([0, 0, 1, 1, -1])


def _precedence(rng, names):
    (x, y), lag = rng.sample(names, 2), _lag(rng)
    return f"{x} + {lag} <= {y}", (x, y, -lag)


def _plain(rng, names):
    text, bound = _precedence(rng, names)
    return Statement(text, [[[bound]]])


def _offset(rng, names):
    (x, y), lag = rng.sample(names, 2), _lag(rng)
    return Statement(f"{x} == {y} + {lag}", [[[(x, y, lag), (y, x, -lag)]]])


def _unequal(rng, names):
    (x, y), lag = rng.sample(names, 2), _lag(rng)
    return Statement(f"{x} != {y} + {lag}", [[[(x, y, lag - 1)], [(y, x, -lag - 1)]]])


def _either(rng, names):
    texts, bounds = zip(*(_precedence(rng, names) for _ in range(2)), strict=True)
    return Statement(" or ".join(texts), [[[bound] for bound in bounds]])


def _conditional(rng, names):
    (test, (x, y, c)), (then, one), (otherwise, other) = (_precedence(rng, names) for _ in "abc")
    cases = [[(x, y, c), one], [(y, x, -c - 1), other]]
    return Statement(f"{then} if {test} else {otherwise}", [cases])


def _near(rng, names):
    (x, y), most = rng.sample(names, 2), abs(_lag(rng))
    return Statement(f"abs({x} - {y}) <= {most}", [[[(x, y, most), (y, x, most)]]])


def _before_the_latest(rng, names):
    (x, y, z), lag = rng.sample(names, 3), _lag(rng)
    return Statement(f"{x} + {lag} <= max({y}, {z})", [[[(x, y, -lag)], [(x, z, -lag)]]])


def _after_the_earliest(rng, names):
    (x, y, z), lag = rng.sample(names, 3), _lag(rng)
    return Statement(f"min({y}, {z}) + {lag} <= {x}", [[[(y, x, -lag)], [(z, x, -lag)]]])


def _apart(chosen, length):
    return [[[(x, y, -length)], [(y, x, -length)]] for x, y in combinations(chosen, 2)]


def _no_overlap(rng, names):
    chosen, length = rng.sample(names, 3), rng.choice([1, 1800, 3600])
    return Statement(f"no_overlap([{', '.join(chosen)}], {[length] * 3})", _apart(chosen, length))


def _all_different(rng, names):
    chosen = rng.sample(names, 3)
    return Statement(f"all_different({', '.join(chosen)})", _apart(chosen, 1))


def _two_at_a_time(rng, names):
    chosen, length = rng.sample(names, 3), rng.choice([1, 3600])
    text = f"cumulative([{', '.join(chosen)}], {[length] * 3}, [1, 1, 1], 2)"
    return Statement(text, [[[(x, y, -length)] for x, y in permutations(chosen, 2)]])


FORMS = (
    *(_plain,) * 4,
    _offset,
    _unequal,
    _either,
    _either,
    _conditional,
    _near,
    _near,
    _before_the_latest,
    _after_the_earliest,
    _no_overlap,
    _all_different,
    _two_at_a_time,
)
