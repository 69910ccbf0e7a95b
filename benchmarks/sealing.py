"""What `--seal` adds to the time of a whole `accord solve`.

Open and sealed runs take turns, so that a change in the machine's speed affects both alike. With
the private broker, messages within one process skip the broker, and need no seal. With
`--broker`, all are sealed and cross it, as in a deployed swarm.
"""

import argparse
import asyncio
import statistics

from measure import solve_feasible

from accord.broker.embedded import embedded_broker


def row(name: str, arguments: list[str], pairs: int) -> str:
    seconds: dict[bool, list[float]] = {False: [], True: []}
    for seed in range(pairs):
        for is_sealed in (seed % 2 == 0, seed % 2 == 1):
            options = ["--seed", str(seed), *["--seal"] * is_sealed]
            result, taken = solve_feasible(name, [*arguments, *options])
            if result["status"] == "unknown":
                raise SystemExit(f"{name}: no answer")
            seconds[is_sealed].append(taken)
    plain, sealed = (statistics.median(seconds[each]) for each in (False, True))
    return f"| {name} | {plain:.2f} | {sealed:.2f} | {sealed / plain - 1:+.0%} |"


async def compare(problem: str, pairs: int) -> None:
    print("| Broker | Open, median seconds | Sealed | Added |\n|---|--:|--:|--:|")
    print(row("private", [problem], pairs), flush=True)
    async with embedded_broker() as address:
        print(row("`--broker`", [problem, "--broker", str(address)], pairs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", help="a problem that has an answer, such as a company's week")
    parser.add_argument("--pairs", type=int, default=21)
    arguments = parser.parse_args()
    asyncio.run(compare(arguments.problem, arguments.pairs))


if __name__ == "__main__":
    main()
