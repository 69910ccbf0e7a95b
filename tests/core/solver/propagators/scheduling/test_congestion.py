import random

from accord.core.primitives.constraints import NoOverlap, Task
from accord.core.primitives.domain import Domain
from accord.core.solver.network import Network

from support.primitives import solutions


def is_refuted(domains, tasks):
    network = Network()
    for name, domain in domains.items():
        network.add_variable(name, domain)
    network.add(NoOverlap(tasks))
    return not network.propagate(10)


def test_three_long_meetings_do_not_fit_in_two_breaks_that_have_the_time():
    # Each break is three slots, and holds one meeting of two.
    domains = dict.fromkeys("xyz", Domain.of([0, 1, 10, 11]))
    assert is_refuted(domains, tuple(Task(name, 2) for name in domains))


def test_a_full_calendar_that_has_a_schedule_is_never_refuted():
    refuted = 0
    for seed in range(150):
        rng = random.Random(seed)
        free = Domain.of(rng.sample(range(13), 10))
        tasks = tuple(Task(f"t{i}", rng.choice([1, 2, 2, 3])) for i in range(5))
        domains = {}
        for name, duration, _ in tasks:
            starts = list(Domain.covering((low, high + 1 - duration) for low, high in free.spans))
            domains[name] = Domain.of(rng.sample(starts, min(4, len(starts))))
        if is_refuted(domains, tasks):
            refuted += 1
            assert not solutions(domains, [NoOverlap(tasks)])
    assert 30 < refuted < 140
