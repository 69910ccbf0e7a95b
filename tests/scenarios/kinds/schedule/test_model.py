"""The subproblems say what the file says, and so does the checker."""

import json
import random

import pytest

import accord
from accord.agents.runtime.pins import PinnedInput
from accord.scenarios.stored import agent_input_from, public_view_from

from support.pooled import answers
from support.shops import optimum, random_document


def test_the_subproblems_have_the_optimum_of_cp_sat_and_only_valid_answers(read):
    verdicts = set()
    for seed in range(60):
        document = random_document(random.Random(seed))
        scenario, cost = read(json.dumps(document)), None
        for values, (cost,) in answers(
            [agent_input.build() for agent_input in scenario.agent_inputs()]
        ):
            answer = scenario.present(values, [])
            assert scenario.violations(answer.assignment, answer.solution) == [], seed
            assert scenario.objective(answer.assignment, answer.solution) == cost, seed
        assert cost == optimum(document), seed
        verdicts.add(cost is None)
    assert verdicts == {True, False}


def test_the_checker_accepts_just_the_schedules_that_cp_sat_does(read):
    verdicts = []
    for seed in range(120):
        rng = random.Random(seed)
        document, rows, starts = random_document(rng), [], {}
        for name, job in document["jobs"].items():
            for operation in job["operations"]:
                (way,) = operation["one_of"] = operation["one_of"][:1]
                start = starts[f"{name}.{operation['name']}"] = rng.randint(0, 12)
                row = {"job": name, "op": operation["name"], "resources": list(way["uses"])}
                rows.append(row | {"start": start, "end": start + way["duration"]})
        scenario = read(json.dumps(document))
        cost = None if scenario.violations({}, rows) else scenario.objective({}, rows)
        assert cost == optimum(document, starts), seed
        verdicts.append(cost is None)
    assert 10 < sum(verdicts) < 110


@pytest.mark.parametrize("seed", range(6))
def test_a_swarm_finds_the_optimum_of_cp_sat(tmp_path, seed):
    document = random_document(random.Random(seed))
    (tmp_path / "shop.json").write_text(json.dumps(document))
    result = accord.solve(accord.load(tmp_path / "shop.json"), transport="sim")
    best = optimum(document)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)


def test_workshops_describe_their_subproblems_and_agree_with_each_other(read):
    for seed in range(40):
        scenario = read(json.dumps(random_document(random.Random(seed))))
        views = {}
        for subproblem in (agent_input.build() for agent_input in scenario.agent_inputs()):
            assert subproblem.heuristic_factory.resource.aspects.keys() == subproblem.public
            assert {
                name for cost in subproblem.tiers[0].costs for name in cost.scope
            } <= subproblem.public
            for operation in subproblem.heuristic_factory.resource.operations:
                views.setdefault(operation.number, []).append(operation)
        assert sorted(views) == list(range(subproblem.heuristic_factory.resource.size))
        for number, (first, *others) in views.items():
            assert len({each._replace(modes=(), is_kept=False) for each in (first, *others)}) == 1
            assert sum(each.is_kept for each in (first, *others)) == 1
            for earlier in first.predecessors:
                assert earlier < number
                assert number in views[earlier][0].successors
            for modes in zip(*(each.modes for each in views[number]), strict=True):
                placers = sum(mode.demand is not None for mode in modes)
                assert {mode.placers for mode in modes} == {placers}


NARROW_WINDOWS = """kind: schedule
resources:
  kiln: {downtime: [{from: 2, to: 50, every: 50}]}
jobs:
  pot: {release: 1, operations: [&firing {duration: 2, uses: kiln}, *firing, *firing]}
"""


def test_the_horizon_allows_for_waiting_out_recurring_downtime(read):
    *_, (_, best) = answers(
        [agent_input.build() for agent_input in read(NARROW_WINDOWS).agent_inputs()]
    )
    assert best == [152]


def test_the_horizon_leaves_room_after_the_latest_pin(read):
    (agent_input,) = read(NARROW_WINDOWS).agent_inputs()
    late = agent_input.horizon // 50 * 50
    pinned = PinnedInput(agent_input.unbiased(), agent_input.encode({"pot.0.start": late}))
    *_, (_, best) = answers([pinned.build()])
    assert best == [late + 102]


def test_records_survive_json_and_hold_only_their_own_data(read, examples):
    scenario = read(examples / "bike-shop.yaml")
    stored = {
        agent_input.agent: json.dumps(agent_input.to_data())
        for agent_input in scenario.agent_inputs()
    }
    assert [
        agent_input_from(json.loads(text)) for text in stored.values()
    ] == scenario.agent_inputs()
    assert public_view_from(scenario.public_view().to_data()) == scenario.public_view()
    assert not any(word in stored["saw"] for word in ("torch", "booth", "weld", "braze", "every"))
    assert not any(char.isdigit() for char in scenario.public_view().to_json())
