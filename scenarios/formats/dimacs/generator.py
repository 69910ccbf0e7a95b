"""Random graphs."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler


def dimacs(rng: Sampler, *, vertices: int = 30, edges: int = 90) -> Iterator[str]:
    yield f"p edge {vertices} {edges}"
    yield from (f"e {u + 1} {v + 1}" for u, v in rng.pairs(vertices, edges, "edges"))


GENERATORS = [Generator("dimacs", "a graph to colour", dimacs, comment="c", position=7)]
