"""How time grows with the network's delay, in the simulator, for docs/reference/performance.md.

The clock is virtual: each message takes the delay, and each step of an agent half a millisecond.
"""

import argparse
import statistics
from pathlib import Path

from suites import DATA

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import FaultModel, Simulator
from accord.core.choices import Disclosure
from accord.core.outcome import Outcome
from accord.core.settings import Settings
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

DELAYS = (0.001, 0.02, 0.1)
LONGEST = 3600
CASES: list[tuple[str, str, Options, Disclosure]] = [
    ("week-16", "weeks/week-16.yaml", Options(), "domains"),
    ("week-48", "weeks/week-48.yaml", Options(), "domains"),
    ("046-1", "meetings/instances.md", Options(instance=1), "domains"),
    ("046-16", "meetings/instances.md", Options(instance=16), "domains"),
    ("046-16, mediated", "meetings/instances.md", Options(instance=16), "constraints"),
]


def simulate(
    path: Path, options: Options, settings: Settings, delay: float
) -> tuple[float, Outcome]:
    agents = [Agent(each.build(), settings, 1) for each in load([path], options).agent_inputs()]
    convener = Convener(Question({agent.name: 0 for agent in agents}, explain_seconds=0), 1)
    fault_model = FaultModel(delay=(0.9 * delay, 1.1 * delay))
    simulator = Simulator([convener, *agents], settings.seed, fault_model)
    while not convener.finished and simulator.now < LONGEST:
        simulator.advance()
    return simulator.now, convener.outcome()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    parser.add_argument("--seeds", type=int, default=3, metavar="N")
    arguments = parser.parse_args()
    print(f"| Case | Result | {' | '.join(f'{delay * 1000:g} ms' for delay in DELAYS)} |")
    print(f"|---|---|{'--:|' * len(DELAYS)}")
    for name, file, options, disclose in CASES:
        cells, statuses = [], set()
        for delay in DELAYS:
            seeded = (Settings(disclose, seed=seed) for seed in range(arguments.seeds))
            runs = [simulate(arguments.data / file, options, each, delay) for each in seeded]
            statuses |= {outcome.status.value for _, outcome in runs}
            cells.append(f"{statistics.median(seconds for seconds, _ in runs):.2f}")
        print(f"| {name} | {', '.join(sorted(statuses))} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
