import random
from itertools import count

import numpy as np
import pytest

from accord.core.algorithms.scheduling.genetic.profiles import Loads, profiles_of

ROWS, LOADS = 30, 8


@pytest.mark.parametrize("capacity", [1, 2, 5])
@pytest.mark.parametrize("downtime", [[], [(-3, -1), (4, 6), (8, 9)]])
def test_each_load_gets_the_first_time_at_which_it_fits(capacity, downtime):
    rng = random.Random(capacity)
    profiles = profiles_of(ROWS, LOADS, capacity, np.array(downtime, int).reshape(-1, 2))
    used = [{t: capacity for span in downtime for t in range(*span)} for _ in range(ROWS)]
    for _ in range(LOADS):
        rows = np.array(sorted(rng.sample(range(ROWS), 20)))
        times, durations, demands = (
            np.array([rng.randint(*span) for _ in rows])
            for span in [(-6, 9), (1, 4), (1, capacity)]
        )
        loads = Loads(rows, durations, demands, 0 * rows)
        starts = profiles.earliest(loads, times)
        profiles.add(loads, starts)
        for row, time, duration, demand, start in zip(
            rows, times, durations, demands, starts, strict=True
        ):
            spans = (range(first, first + duration) for first in count(time))
            span = next(
                s for s in spans if all(used[row].get(t, 0) + demand <= capacity for t in s)
            )
            assert start == span.start
            used[row] |= {t: used[row].get(t, 0) + demand for t in span}
