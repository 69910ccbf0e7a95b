"""Random binary DCOPs, whose constraints are tables of costs from 0 to 9."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler, require_at_most


def pydcop(
    rng: Sampler, *, agents: int = 4, variables: int = 8, values: int = 3, constraints: int = 12
) -> Iterator[str]:
    require_at_most("agents", agents, variables)
    require_at_most("values", values, 1_000)
    yield from ("name: random costs", "objective: min", "domains:")
    yield from (f"  values: {{values: {list(range(values))}}}", "variables:")
    yield from (f"  x{x}: {{domain: values}}" for x in range(variables))
    yield "constraints:"
    for x, y in rng.pairs(variables, constraints, "constraints"):
        yield from (f"  c{x}_{y}:", "    type: extensional", f"    variables: [x{x}, x{y}]")
        rows: dict[int, list[str]] = {}
        for number in range(values**2):
            rows.setdefault(rng.between(0, 9), []).append(f"{number // values} {number % values}")
        yield "    values:"
        yield from (f"      {cost}: {' | '.join(rows[cost])}" for cost in sorted(rows))
    yield f"agents: [{', '.join(f'agent{agent}' for agent in range(agents))}]"


GENERATORS = [Generator("pydcop", "pairs of variables with tables of costs", pydcop, position=8)]
