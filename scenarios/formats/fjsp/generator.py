"""Random flexible job shops."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler, require_at_most


def fjsp(rng: Sampler, *, jobs: int = 6, machines: int = 4, choices: int = 2) -> Iterator[str]:
    """A job has as many operations as there are machines."""

    def operation() -> str:
        able = sorted(rng.sample(range(1, machines + 1), choices))
        return " ".join([str(choices), *(f"{machine} {rng.between(1, 20)}" for machine in able)])

    require_at_most("choices", choices, machines)
    require_at_most("machines", machines, 1_000)
    yield f"{jobs} {machines} {choices}"
    for _ in range(jobs):
        yield "  ".join([str(machines), *(operation() for _ in range(machines))])


GENERATORS = [Generator("fjsp", "a job shop with a choice of machines", fjsp, position=4)]
