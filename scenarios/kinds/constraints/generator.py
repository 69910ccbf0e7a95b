"""Random binary constraint networks."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler, require_at_most


def constraints(
    rng: Sampler,
    *,
    agents: int = 4,
    variables: int = 16,
    values: int = 5,
    constraints: int = 40,
    forbidden: int = 6,
) -> Iterator[str]:
    """Each constraint forbids that many pairs of values, and is with its first variable's owner."""
    require_at_most("agents", agents, variables)
    require_at_most("forbidden", forbidden, values**2)
    scopes: list[list[tuple[int, int]]] = [[] for _ in range(agents)]
    for x, y in rng.pairs(variables, constraints, "constraints"):
        scopes[x % agents].append((x, y))
    yield from ("kind: constraints", "agents:")
    for agent, own in enumerate(scopes):
        yield from (f"  agent{agent}:", "    variables:")
        yield from (f"      x{x}: 0..{values - 1}" for x in range(agent, variables, agents))
        yield "    constraints:"
        for x, y in own:
            rows = [list(divmod(n, values)) for n in rng.sample(range(values**2), forbidden)]
            yield f"      - {{variables: [x{x}, x{y}], forbidden: {sorted(rows)}}}"


GENERATORS = [
    Generator("constraints", "pairs of variables with forbidden values", constraints, position=6)
]
