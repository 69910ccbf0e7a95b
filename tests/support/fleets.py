"""Small maps with robots, and what a swarm and a search of the joint state space make of them."""

import heapq
import random
from collections import defaultdict, deque
from functools import partial
from itertools import combinations, product
from types import SimpleNamespace

import msgpack

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.process import Process
from accord.broker.simulator import FaultModel, Simulator
from accord.core.algorithms.routing.grid import Grid, members
from accord.core.settings import Settings
from accord.core.solver.mesh import Member
from accord.scenarios.kinds.robots.problem import Problem, Robot, Site, path_in
from accord.scenarios.kinds.robots.scenario import RobotsScenario
from accord.scenarios.results.outcomes import checked_result

LOSSY = FaultModel(delay=(0.0001, 0.01), duplication=0.1, loss=0.05)


def fleet(rows, *trips, blocked=()):
    """Each trip is a start, a goal, and perhaps the time at which the robot is ready."""
    robots = {
        f"r{i}": Robot(**dict(zip(("start", "goal", "ready"), trip, strict=False)))
        for i, trip in enumerate(trips)
    }
    return RobotsScenario(Problem(Site(rows=tuple(rows), blocked=tuple(blocked)), robots))


def random_fleet(rng, robots, sizes=((3, 2), (4, 2), (3, 3))):
    width, height = rng.choice(sizes)
    points = list(product(range(width), range(height)))
    floor = rng.sample(points, len(points) - rng.randint(1, len(points) // 3))
    rows = ["".join("#."[(x, y) in floor] for x in range(width)) for y in range(height)]
    ready = rng.choices([0, 0, 0, 2], k=robots)
    trips = zip(rng.sample(floor, robots), rng.sample(floor, robots), ready, strict=True)
    return fleet(rows, *trips, blocked=rng.sample(floor, rng.random() < 0.2))


def crowd(rng, side, walls, share):
    """Robots on this share of the largest region's cells."""
    rows = ["".join(rng.choices("#.", [walls, 1 - walls], k=side)) for _ in range(side)]
    grid = Grid(rows)
    region = max(map(grid.region, members(grid.open)), key=int.bit_count)
    points = list(map(grid.point, members(region)))
    count = round(share * len(points))
    return fleet(rows, *zip(rng.sample(points, count), rng.sample(points, count), strict=True))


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


def run(
    scenario, disclose="domains", seed=0, fault_model=None, listener=None, enough=None, share=1
):
    """The checked result, once it is final or costs no more than is `enough`.

    So many robots `share` each process.
    """
    settings = Settings(disclose, seed=seed, is_repeatable=True)
    inputs = scenario.agent_inputs()
    processes = [Process(n, lambda name: simulator.wake(name)) for n in range(len(inputs))]
    agents = [
        Agent(each.build(), settings, n + 1, process=processes[n // share])
        for n, each in enumerate(inputs)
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


class Workers:
    """The robots' workers without agents. Each channel delivers in order, but at a random pace.

    `passed_on` may change each message, which is a list of a subject and its fields.
    """

    def __init__(self, scenario, count, seed, previous=None, passed_on=None):
        self.scenario, self.rng, self.now = scenario, random.Random(seed), 0.0
        self.sent, self._channels, self._passed_on = [], defaultdict(deque), passed_on
        self._shares, self._whole = defaultdict(dict), None
        fellows = [
            Member(each.agent, each.build().worker_factory, previous or {})
            for each in scenario.agent_inputs()
        ]
        self.workers = [
            fellows[place].factory.worker(
                SimpleNamespace(
                    place=place, size=count, send=partial(self._send, place), backlog=lambda _: 0
                ),
                fellows[place::count],
                seed,
            )
            for place in range(count)
        ]

    @property
    def values(self):
        """Those of the last candidate of which all workers have had their shares."""
        return self._whole and {name: c for each in self._whole for name, c in each.public.items()}

    @property
    def paths(self):
        site, robots = self.scenario.problem
        values = self.values
        return values and [[list(site.grid.point(c)) for c in path_in(values, r)] for r in robots]

    def decide(self, steps=200_000):
        """The status, once there are paths that the checker accepts, or a proof."""
        for _ in range(steps):
            if any(worker.lower_bound for worker in self.workers):
                return "infeasible"
            if self._whole:
                assert self.faults() == []
                return "solved"
            self.step()
        return "unknown"

    def faults(self):
        paths = self.paths
        arrivals = zip(self.scenario.problem.robots, (len(p) - 1 for p in paths), strict=True)
        return self.scenario.violations(dict(arrivals), paths)

    def step(self):
        self.now += 0.005
        worker = self.workers[place := self.rng.randrange(len(self.workers))]
        for sender in range(len(self.workers)):
            channel = self._channels[sender, place]
            while channel and self.rng.random() < 0.8:
                worker.receive(sender, channel.popleft())
        worker.step(self.now)
        for name, share in worker.candidates.items():
            (shares := self._shares[share.digest])[name] = share
            if len(shares) == len(self.scenario.problem.robots):
                self._whole = self._shares.pop(share.digest).values()

    def _send(self, sender, recipient, subject, data):
        self.sent.append((sender, recipient, msgpack.unpackb(data)))
        if self._passed_on:
            data = msgpack.packb(self._passed_on(msgpack.unpackb(data)))
        self._channels[sender, recipient].append(data)
