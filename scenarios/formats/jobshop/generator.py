"""Random job shops."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler


def jobshop(rng: Sampler, *, jobs: int = 6, machines: int = 6) -> Iterator[str]:
    yield f"{jobs} {machines}"
    for _ in range(jobs):
        route = rng.sample(range(machines), machines)
        yield "  ".join(f"{machine} {rng.between(1, 99)}" for machine in route)


GENERATORS = [Generator("jobshop", "jobs that visit each machine once", jobshop, position=3)]
