"""Set-ups, lags, pauses, optional work and late jobs, each beside CP-SAT on small shops."""

import json
import random
from copy import deepcopy

import pytest

import accord
from accord.agents.runtime.session import with_pins
from accord.scenarios.kinds.schedule.model.horizon import horizons, settling_time

from support.pooled import answers
from support.rings import go_round
from support.shop_oracle import end_with_pauses, idle_in, optimum, paused_by, repaired_optimum
from support.shops import featured_document
from support.soak import SOAK


def checked(scenario, values):
    answer = scenario.present(values, [])
    solution = json.loads(json.dumps(answer.solution))
    assert scenario.violations(answer.assignment, solution) == []
    return solution, scenario.objective(answer.assignment, solution)


def best_of(scenario, pins=None):
    """The best solution of the subproblems and its objective. All on the way must be valid."""
    solution = objective = None
    inputs = with_pins(scenario.agent_inputs(), pins or {})
    for values, costs in answers([each.build() for each in inputs]):
        solution, objective = checked(scenario, values)
        assert objective == scenario.public_view().score(costs)
    return solution, objective


def operations_in(document):
    jobs = document["jobs"].items()
    return {f"{name}.{each['name']}": each for name, job in jobs for each in job["operations"]}


def test_the_subproblems_have_the_optimum_of_cp_sat_and_only_valid_answers(read):
    verdicts = set()
    for seed in range(40 * SOAK):
        document = featured_document(seed)
        _, objective = best_of(read(json.dumps(document)))
        assert objective == optimum(document), seed
        verdicts.add(objective is None)
    assert verdicts == {True, False}


def test_the_horizon_holds_a_best_schedule_even_before_it_is_rounded_up(read):
    for seed in range(16 * SOAK):
        document = featured_document(seed)
        for job in document["jobs"].values():
            job.pop("deadline", None)
        problem, best = read(json.dumps(document)).problem, optimum(document)
        plain, pinned = horizons(problem)
        for job in document["jobs"].values():
            job["deadline"] = settling_time(problem) + pinned - plain
        assert optimum(document) == best, seed


def test_a_pin_at_the_horizon_leaves_room_for_the_rest(read):
    for seed in range(16 * SOAK):
        document = featured_document(seed)
        scenario = read(json.dumps(document))
        if (horizon := scenario.agent_inputs()[0].horizon) <= 128:
            label = random.Random(seed).choice(list(operations_in(document)))
            _, objective = best_of(scenario, {f"{label}.start": horizon})
            assert objective == optimum(document, {label: horizon}), seed


def test_the_checker_accepts_just_the_schedules_that_cp_sat_does(read):
    """Each is a best schedule with one operation moved or left out."""
    verdicts = []
    for seed in range(40 * SOAK):
        rng, document = random.Random(seed), featured_document(seed)
        operations = operations_in(document)
        for each in operations.values():
            each["one_of"] = each["one_of"][:1]
            if each.get("resumable") and not paused_by(each, each["one_of"][0]):
                del each["resumable"]
        scenario = read(json.dumps(document))
        solution, _ = best_of(scenario)
        for _ in range(3 if solution else 0):
            starts = {f"{row['job']}.{row['op']}": row.get("start") for row in solution}
            moved = rng.choice(list(starts))
            nearby = max((starts[moved] or 0) + rng.randint(-3, 3), 0)
            starts[moved] = None if rng.random() < 0.2 else nearby
            rows = [row_of(document, label, operations[label], starts[label]) for label in starts]
            cost = None if scenario.violations({}, rows) else scenario.objective({}, rows)
            assert cost == optimum(document, starts), seed
            verdicts.append(cost is None)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def row_of(document, label, operation, start):
    row, (way,) = dict(zip(("job", "op"), label.split("."), strict=True)), operation["one_of"]
    if start is None:
        return row | {"left_out": True}
    end = end_of(document, operation, way, start) or start + way["duration"]
    return row | {"resources": list(way["uses"]), "start": start, "end": end}


def end_of(document, operation, way, start):
    """None if downtime prevents it."""
    idle = {name: idle_in(document["resources"][name]) for name in way["uses"]}
    end = start + way["duration"]
    if way["duration"] and (machine := paused_by(operation, way)):
        end = end_with_pauses(idle.pop(machine), start, way["duration"])
    is_cut = end is None or any(times & set(range(start, end)) for times in idle.values())
    return None if is_cut else end


def broken_down(seed, document, solution):
    """The document after a breakdown, each label's start and way, and what has started."""
    rng, document, operations = random.Random(seed), deepcopy(document), operations_in(document)
    now = document["now"] = rng.randint(1, 8)
    resource = rng.choice(list(document["resources"].values()))
    resource["downtime"] = [*resource["downtime"], {"from": now, "to": now + rng.randint(1, 4)}]
    rows = {f"{row['job']}.{row['op']}": row for row in solution}
    earlier = {k: (r["start"], r.get("mode", 0)) if "start" in r else None for k, r in rows.items()}

    def end(label):
        """When it is over, if it and all before it have started or are left out."""
        operation, job = operations[label], label.split(".")[0]
        links = [a if isinstance(a, dict) else {"op": a} for a in operation["after"]]
        ends = [end(f"{job}.{link['op']}") for link in links]
        if None in ends or earlier[label] is None:
            return None if None in ends else max(ends, default=0)
        start, way = earlier[label]
        lags = [link.get("min_lag", 0) * bool(earlier[f"{job}.{link['op']}"]) for link in links]
        is_ready = max(map(sum, zip(ends, lags, strict=True)), default=0) <= start < now
        return end_of(document, operation, operation["one_of"][way], start) if is_ready else None

    return document, earlier, {k for k in rows if earlier[k] and end(k) is not None}


def repairs(read, seeds):
    """Each repair with CP-SAT's optimum. Ways that are alike would be one mode."""
    for seed in seeds:
        document = featured_document(seed)
        for each in operations_in(document).values():
            ways = each["one_of"]
            each["one_of"] = list({frozenset(way["uses"]): way for way in ways}.values())
        if solution := best_of(read(json.dumps(document)))[0]:
            changed, earlier, started = broken_down(seed, document, solution)
            scenario = read(json.dumps(changed)).near(solution)
            yield seed, scenario, repaired_optimum(changed, earlier, started)


def test_a_repair_after_a_breakdown_has_the_optimum_of_cp_sat(read):
    for seed, scenario, best in repairs(read, range(16 * SOAK)):
        assert best_of(scenario)[1] == best, seed


def best_on_the_ring(scenario, seed, best):
    """The objective of the last candidate. Each must be valid, and no bound too high."""
    subproblems = [each.build() for each in scenario.agent_inputs()]
    team = [each.heuristic_factory.heuristic(each, {}, seed) for each in subproblems]
    found = [None]

    def is_done():
        if all(each.candidate for each in team) and len({each._serial for each in team}) == 1:
            values = {name: value for each in team for name, value in each.candidate.items()}
            assert all(each.candidate.items() <= values.items() for each in team), seed
            if values != found[-1]:
                found[:] = checked(scenario, values)[1], values
        return best is not None and found[0] == best

    routines = [each.routines[seed // 8 % 2] for each in team]
    go_round(routines, is_done, 40 if best is None else 600, is_sealed=seed % 5 > 0)
    for bound in (each.lower_bound for each in team):
        assert bound is None or best is None or bound <= best, seed
    return found[0]


def test_the_schedulers_offer_only_valid_schedules_and_nearly_always_a_best_one(read):
    documents = {seed: featured_document(seed) for seed in range(16 * SOAK)}
    cases = [(seed, read(json.dumps(each)), optimum(each)) for seed, each in documents.items()]
    cases += repairs(read, range(8 * SOAK))
    missed = [seed for seed, each, best in cases if best_on_the_ring(each, seed, best) != best]
    assert len(missed) <= len(cases) // 20, missed


@pytest.mark.parametrize("seed", range(8 * SOAK))
def test_a_swarm_finds_the_optimum_of_cp_sat(tmp_path, seed):
    document = featured_document(seed)
    (tmp_path / "shop.json").write_text(json.dumps(document))
    result = accord.solve(accord.load(tmp_path / "shop.json"), transport="sim")
    best = optimum(document)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
