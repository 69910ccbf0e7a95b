import random
from itertools import product

import pytest

from accord.core.solver.unexplored import Unexplored


@pytest.mark.parametrize("seed", range(40))
def test_each_solution_lies_in_exactly_one_region_in_whatever_order_they_come(seed):
    rng = random.Random(seed)
    names = ["x", "y", "z"][: rng.randint(0, 3)]
    domains = [range(-3, rng.choice([-1, 2, 40 // len(names)])) for _ in names]
    rows = [dict(zip(names, row, strict=True)) for row in product(*domains) if rng.random() < 0.7]
    rng.shuffle(rows := rows[:300])
    unexplored, listed = Unexplored(names), []
    while unexplored:
        region = unexplored.region
        assert len(region) <= len(names) + 17
        row = next((row for row in rows if all(atom.holds(row) for atom in region)), None)
        if row is None:
            unexplored.on_refuted()
        else:
            listed.append(row)
            unexplored.on_solution(row)
    assert sorted(map(str, listed)) == sorted(map(str, rows))
