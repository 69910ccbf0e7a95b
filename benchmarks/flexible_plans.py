"""Count the work of extracting flexible plans by backjumping and by Flexible Local Changes.

The agents take their turns on a ring in this process, so all but the seconds are the same on any
machine. A node is a support that is tried for a fact. A step is a whole set of supports whose needs
are put to the level below. docs/kinds/flexible-plans.md has the results.
"""

import argparse
import time
from collections import Counter
from itertools import count
from pathlib import Path
from typing import get_args

from accord.core.algorithms.graphplan.planner import FlexibleGraphplan
from accord.core.algorithms.graphplan.plans import plans_in
from accord.core.choices import ExtractionMethod
from accord.core.solver.ring import IMPOSSIBLE, Broadcast, RingEndpoint
from accord.scenarios.kinds.flexible_plan.scenario import FlexibleScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

EXAMPLES = Path(__file__).parent.parent / "examples"
COUNTS = ["nodes", "steps", "repairs", "levels left to backjumping", "token passes"]


def is_done(planner: FlexibleGraphplan) -> bool:
    return planner.lower_bound == (planner.candidate.costs[0] if planner.candidate else IMPOSSIBLE)


def measure(scenario: FlexibleScenario, method: ExtractionMethod) -> list[str]:
    planners = [FlexibleGraphplan(each.task(), method) for each in scenario.agent_inputs()]
    ends = [RingEndpoint(place, len(planners), None) for place in range(len(planners))]
    routines = [planner.routines[0](end) for planner, end in zip(planners, ends, strict=True)]
    token: tuple[Broadcast, ...] = ()
    began, hops = time.process_time(), count()
    while not all(map(is_done, planners)):
        place = next(hops) % len(planners)
        token = ends[place].take_turn(routines[place], token)
    effort = sum((each.effort for each in planners), Counter({"token passes": next(hops)}))
    plans = plans_in(planners[0].candidate.public) if planners[0].candidate else []
    lengths = ", ".join(str(plan.steps) for plan in plans)
    return [
        lengths,
        *(f"{effort[name]:,}" for name in COUNTS),
        f"{time.process_time() - began:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    examples = [EXAMPLES / "valuable-package.yaml", EXAMPLES / "rescue.yaml"]
    parser.add_argument("files", nargs="*", type=Path, default=examples)
    files = parser.parse_args().files
    heads = ["problem", "extraction", "lengths", *COUNTS, "CPU seconds"]
    print("|", " | ".join(heads), "|\n" + "| --- " * len(heads) + "|")
    for file in files:
        if not isinstance(scenario := load([file], Options()), FlexibleScenario):
            parser.error(f"{file} is not of the kind flexible-plan")
        for method in get_args(ExtractionMethod):
            print("|", " | ".join([file.stem, method, *measure(scenario, method)]), "|", flush=True)


if __name__ == "__main__":
    main()
