"""However a timetable is stated, its verdict is that of brute force on the plain form."""

import random
from itertools import combinations, count, product

import pytest

from accord.scenarios.kinds.timetable.agent_input import NUMBER_LIMIT

from support.soak import SOAK
from support.written import shuffled, verdict_on

SIZE = 4


def least_span(attends, apart):
    """From the first slot to the last, when two meetings of one person start so far `apart`."""
    pairs = {pair for own in attends for pair in combinations(own, 2)}

    def suffices(span):
        timetables = product(range(span + 1), repeat=SIZE)
        return any(all(abs(t[i] - t[j]) >= apart[i][j] for i, j in pairs) for t in timetables)

    return next(filter(suffices, count()))


def written(attends, apart, slots):
    return "\n".join(
        [
            f"NumberOfMeetings = {SIZE}\nNumberOfAgents = {len(attends)}\nDomainSize = {slots}",
            *(f"Agents ({i}): {' '.join(map(str, own))}" for i, own in enumerate(attends)),
            *(f"{i}: {' '.join(str(each - 1) for each in row)}" for i, row in enumerate(apart)),
        ]
    )


RESTATEMENTS = {
    "repeated": lambda attends: [own * 2 for own in attends * 2],
    "divided": lambda attends: [pair for own in attends for pair in combinations(own, 2)],
}


@pytest.mark.parametrize("seed", range(SOAK))
@pytest.mark.parametrize("name", RESTATEMENTS)
def test_the_verdict_under_any_numbering_unit_and_participants(name, seed, tmp_path):
    rng = random.Random(f"{name} {seed}")
    attends = [rng.sample(range(SIZE), rng.randint(2, 3)) for _ in range(3)]
    apart = [[1] * SIZE for _ in range(SIZE)]
    for i, j in combinations(range(SIZE), 2):
        apart[i][j] = apart[j][i] = rng.randint(1, 3)
    span, order = least_span(attends, apart), shuffled(rng, range(SIZE))
    attends = RESTATEMENTS[name]([[order.index(meeting) for meeting in own] for own in attends])
    for by, spare, status in [(7, 1, "solved"), (3, 0, "infeasible")]:
        scaled = [[apart[i][j] * by for j in order] for i in order]
        text = written(attends, scaled, span * by + spare)
        assert verdict_on(tmp_path, text, seed=seed) == (status, None)


@pytest.mark.parametrize(
    ("beyond", "status"), [(-1, "solved"), (0, "infeasible"), (1, "infeasible")]
)
def test_the_verdict_at_the_largest_numbers(beyond, status, tmp_path):
    apart = [[NUMBER_LIMIT + beyond] * SIZE] * SIZE
    assert verdict_on(tmp_path, written([[0, 3], [1, 2]], apart, NUMBER_LIMIT)) == (status, None)
