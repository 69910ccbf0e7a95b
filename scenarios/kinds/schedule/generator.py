"""Random resource-constrained projects."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler, names


def project(rng: Sampler, *, activities: int = 15, resources: int = 3) -> Iterator[str]:
    """An activity needs one or two resources, and follows up to two earlier activities."""
    pool = names("resource", resources)
    yield from ("kind: schedule", "resources:")
    yield from (f"  {resource}: {{capacity: {rng.between(5, 8)}}}" for resource in pool)
    yield from ("jobs:", "  project:", "    order: parallel", "    operations:")
    for number in range(1, activities + 1):
        needed = rng.sample(pool, rng.between(1, 2))
        uses = ", ".join(f"{resource}: {rng.between(1, 5)}" for resource in needed)
        after = ", ".join(f"a{n}" for n in rng.sample(range(1, number), rng.between(0, 2)))
        needs = f"duration: {rng.between(1, 10)}, uses: {{{uses}}}"
        yield f"      - {{name: a{number}, {needs}, after: [{after}]}}"


GENERATORS = [
    Generator("schedule", "a project whose activities share resources", project, position=5)
]
