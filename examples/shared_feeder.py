"""Twelve homes charge their cars overnight on one feeder. Each keeps its tariff to itself.

This writes the problem to the file that it is given, for `accord solve`.
"""

import json
import random
import sys
from pathlib import Path

HOURS = range(12)
NIGHT_PRICES = [0.42, 0.38, 0.31, 0.24, 0.17, 0.13, 0.11, 0.12, 0.15, 0.22, 0.3, 0.37]
FEEDER_LIMIT = 10


def home(name: str, rng: random.Random) -> dict[str, object]:
    """A home draws 0, 1 or 2 units in each hour, until its car is full."""
    draws = [f"{name}_{hour}" for hour in HOURS]
    prices = [price + rng.randrange(8) / 100 for price in NIGHT_PRICES]
    bill = " + ".join(f"{price:.2f} * {draw}" for price, draw in zip(prices, draws, strict=True))
    return {
        "variables": dict.fromkeys(draws, "0..2"),
        "constraints": [f"{' + '.join(draws)} == {rng.randint(5, 9)}", {"cost": bill}],
    }


if __name__ == "__main__":
    rng = random.Random(1)
    homes = {f"home{number}": home(f"home{number}", rng) for number in range(12)}
    loads = (" + ".join(f"{name}_{hour}" for name in homes) for hour in HOURS)
    feeder = {"constraints": [f"{load} <= {FEEDER_LIMIT}" for load in loads]}
    problem = {"kind": "constraints", "agents": {**homes, "feeder": feeder}}
    Path(sys.argv[1]).write_text(json.dumps(problem, indent=1))
