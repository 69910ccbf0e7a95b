"""Robots' planners and proofs, against a search of the joint state space."""

import random
from types import SimpleNamespace

import pytest

from accord.broker.messages import Backtrack
from accord.core.algorithms.routing.deadlocks import is_infeasible
from accord.core.algorithms.routing.engine import PathEngine
from accord.core.algorithms.routing.grid import Grid, Trip
from accord.core.primitives.atoms import Unary
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core

from support.commands import solved
from support.fleets import LOSSY, fleet, joint_optimum, random_fleet, run, verdict
from support.soak import SOAK, sized

SWAP = ((4, 0), (0, 0)), ((0, 0), (4, 0))


def doomed(scenario):
    grid = scenario.problem.site.grid
    trips = [Trip(grid.cell(r.start), grid.cell(r.goal)) for r in scenario.problem.robots.values()]
    return any(is_infeasible(grid, own, [t for t in trips if t is not own]) for own in trips)


@pytest.mark.parametrize(
    ("below", "trips", "status", "objective"),
    [
        ("###.#", SWAP, "optimal", 11),
        ("###.#", SWAP[::-1], "optimal", 11),
        ("#####", SWAP, "infeasible", None),
    ],
)
def test_two_robots_swap_ends_over_mqtt_only_with_a_siding(
    tmp_path, below, trips, status, objective
):
    robots = "".join(f"  r{a[0]}: {{start: {list(a)}, goal: {list(b)}}}\n" for a, b in trips)
    path = tmp_path / "corridor.yaml"
    path.write_text(f"kind: robots\nmap: |\n  .....\n  {below}\nrobots:\n{robots}")
    result = solved(path, "--patience", 60)
    assert (result["status"], result.get("objective")) == (status, objective)


def test_a_nogood_makes_the_robot_with_priority_give_way():
    traffic = []
    result = run(fleet([".....", "###.#"], *SWAP), "nogoods", listener=traffic.append)
    assert (result.status, result.objective) == ("optimal", 11)
    assert [3, 1] in result.solution[0]
    assert {e.recipient for e in traffic if isinstance(e.message, Backtrack)} == {"r0"}


def test_backtracking_alone_refutes_a_corridor():
    result = run(fleet(["...."], ((0, 0), (3, 0)), ((3, 0), (0, 0))), "nogoods")
    assert (result.status, result.conflict) == ("infeasible", ("r0", "r1"))


def test_a_long_corridor_needs_no_search():
    result = run(fleet(["." * 500], ((0, 0), (499, 0)), ((499, 0), (0, 0))))
    assert (result.status, result.stats["nogoods"]) == ("infeasible", 0)


def test_a_robot_that_is_walled_in_is_the_conflict():
    result = run(fleet(["..#."], ((0, 0), (1, 0)), ((1, 0), (3, 0))))
    assert (result.status, result.conflict) == ("infeasible", ("r1",))


@pytest.mark.parametrize(
    ("robots", "disclose", "cases"), [(2, "nogoods", 10), (2, "domains", 10), (3, "domains", 6)]
)
def test_random_maps_agree_with_the_joint_search(robots, disclose, cases):
    for seed in range(sized(5, soak=cases * SOAK)):
        sizes = [(3, 2)] if disclose == "nogoods" else [(3, 2), (4, 2), (3, 3)]
        scenario = random_fleet(random.Random(seed), robots, sizes)
        result = run(scenario, disclose, seed, LOSSY)
        assert (result.status, result.objective) == verdict(scenario), seed


def test_no_robot_is_called_doomed_wrongly():
    proofs = 0
    for seed in range(80 * SOAK):
        scenario = random_fleet(random.Random(seed), 3 + seed % 2, [(3, 2), (4, 2)])
        if doomed(scenario):
            proofs += 1
            assert joint_optimum(scenario) is None, seed
    assert proofs > 20


@pytest.mark.parametrize(
    ("rows", "starts", "goals", "is_stuck"),
    [
        (["...", "#.#"], [(0, 0), (2, 0), (1, 1)], [(2, 0), (0, 0), (1, 1)], True),
        (["...", "#.#"], [(0, 0), (2, 0)], [(2, 0), (0, 0)], False),
        (["...", ".#.", "..."], [(0, 0), (1, 0), (2, 0)], [(1, 0), (0, 0), (2, 0)], True),
        (["..", ".."], [(0, 0), (1, 0), (1, 1), (0, 1)], [(1, 0), (1, 1), (0, 1), (0, 0)], False),
    ],
)
def test_junctions_need_room_and_loops_keep_their_order(rows, starts, goals, is_stuck):
    scenario = fleet(rows, *zip(starts, goals, strict=True))
    assert doomed(scenario) == (joint_optimum(scenario) is None) == is_stuck


def test_a_crowd_is_routed_and_then_improved():
    rng, points = random.Random(0), [(x, y) for x in range(8) for y in range(8)]
    trips = list(zip(rng.sample(points, 22), rng.sample(points, 22), strict=True))
    shortest = sum(abs(x - u) + abs(y - v) for (x, y), (u, v) in trips)
    crowd = fleet(["." * 8] * 8, *trips)
    first = run(crowd, enough=10 * shortest, share=6)
    better = run(crowd, fault_model=LOSSY, enough=first.objective - 3, share=6)
    assert shortest == better.bound < better.objective <= first.objective - 3


def path_engine():
    engine = PathEngine(Grid(["..."]), Trip(1, 1), ["own"], [["other"]])
    for name in ("own", "other"):
        engine.add_variable(name, Domain.between(1, 3))
    return engine


def test_the_engine_raises_an_error_for_a_constraint_that_it_does_not_know():
    with pytest.raises(TypeError, match="no rule for a constraint"):
        path_engine().add(SimpleNamespace(scope=("own",), holds=lambda values: False))


@pytest.mark.parametrize("cell", [-(10**9), 0, 10**9])
def test_the_engine_refuses_a_robot_that_is_said_to_be_off_the_map(cell):
    claim = Unary("other", "==", cell)
    assert path_engine().solve([claim], 60) == Core((claim,))


def test_many_blocked_cells_take_no_more_memory_than_the_map():
    blocked = [(x, y) for x in range(1, 500) for y in range(500, 1000)]
    assert Grid(["." * 500] * 1000, blocked).open.bit_count() == 500 * 1000 - len(blocked)
