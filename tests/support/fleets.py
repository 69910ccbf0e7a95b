"""Small maps with robots, and what a swarm and a search of the joint state space make of them."""

import heapq
from itertools import combinations, product

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import FaultModel, Simulator
from accord.core.settings import Settings
from accord.scenarios.kinds.robots.problem import Problem, Robot, Site
from accord.scenarios.kinds.robots.scenario import RobotsScenario
from accord.scenarios.results.outcomes import checked_result

LOSSY = FaultModel(delay=(0.0001, 0.01), duplication=0.1, loss=0.05)


def fleet(rows, *trips, blocked=()):
    """Each trip is a start, a goal, and perhaps the time at which the robot is ready."""
    robots = {
        f"r{i}": Robot(**dict(zip(("start", "goal", "ready"), trip, strict=False)))
        for i, trip in enumerate(trips)
    }
    return RobotsScenario(Problem(Site(rows=rows, blocked=blocked), robots))


def random_fleet(rng, robots, sizes=((3, 2), (4, 2), (3, 3))):
    width, height = rng.choice(sizes)
    points = list(product(range(width), range(height)))
    floor = rng.sample(points, len(points) - rng.randint(1, len(points) // 3))
    rows = ["".join("#."[(x, y) in floor] for x in range(width)) for y in range(height)]
    ready = rng.choices([0, 0, 0, 2], k=robots)
    trips = zip(rng.sample(floor, robots), rng.sample(floor, robots), ready, strict=True)
    return fleet(rows, *trips, blocked=rng.sample(floor, rng.random() < 0.2))


def joint_optimum(scenario):
    """Dijkstra over all robots at once. Each pays for every step until it parks for good."""
    site, robots = scenario.problem.site, list(scenario.problem.robots.values())
    floor = {(x, y) for y, row in enumerate(site.rows) for x, c in enumerate(row) if c == "."}
    floor -= set(site.blocked)
    last_ready = max(robot.ready for robot in robots)

    def options(robot, place, is_parked, time):
        if is_parked or place == robot.goal:
            yield place, True
        if not is_parked:
            x, y = place
            around = floor & {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)}
            yield from ((each, False) for each in [place, *(around if time >= robot.ready else ())])

    queue, seen = [(0, 0, tuple((robot.start, False) for robot in robots))], set()
    while queue:
        cost, time, state = heapq.heappop(queue)
        if all(is_parked for _, is_parked in state):
            return cost
        if (time, state) in seen:
            continue
        seen.add((time, state))
        for after in product(
            *(options(r, *own, time) for r, own in zip(robots, state, strict=True))
        ):
            moves = [(old[0], new[0]) for old, new in zip(state, after, strict=True)]
            if all(a[1] != b[1] and a != b[::-1] for a, b in combinations(moves, 2)):
                paid = sum(not is_parked for _, is_parked in after)
                heapq.heappush(queue, (cost + paid, min(time + 1, last_ready), after))
    return None


def run(scenario, disclose="domains", seed=0, fault_model=None, listener=None, enough=None):
    """The checked result, once it is final or costs no more than is `enough`."""
    settings = Settings(disclose, seed=seed, is_repeatable=True)
    agents = [
        Agent(b.build(), settings, incarnation)
        for incarnation, b in enumerate(scenario.agent_inputs(), 1)
    ]
    convener = Convener(Question({agent.name: 0 for agent in agents}), 1)
    simulator, best = Simulator([*agents, convener], seed, fault_model, listener), None
    while not convener.finished and simulator.now < 600 and simulator.advance():
        if enough and convener.best is not best:
            best = convener.best
            if convener.outcome().costs[0] <= enough:
                break
    return checked_result(scenario, convener.outcome(), 0)


def verdict(scenario):
    optimum = joint_optimum(scenario)
    return "infeasible" if optimum is None else "optimal", optimum
