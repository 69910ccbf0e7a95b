"""The parts say what the file says, and so does the checker."""

import json
import random

import pytest

import accord
from accord.agents.runtime.pins import PinnedBrief
from accord.core.expressions.costs import Tier, across_agents
from accord.core.primitives.atoms import Unary
from accord.core.solver.engines.interface import Solution
from accord.core.solver.engines.pumpkin import PumpkinEngine
from accord.core.solver.flat_subproblem import FlatPart
from accord.core.solver.subproblem import Part
from accord.scenarios.stored import brief_from, outline_from

from support.shops import optimum, random_document


def answers(parts):
    """Ever better solutions of all the parts together, each with its cost."""
    domains = {}
    for part in parts:
        for name, domain in part.domains.items():
            if name in part.public:
                assert domains.setdefault(name, domain) == domain
            else:
                assert name not in domains
                domains[name] = domain
    rules = tuple(rule for part in parts for rule in part.rules)
    costs = tuple(cost for part in parts for cost in part.tiers[0].costs)
    tier = Tier(parts[0].tiers[0].aggregate, costs)
    flat = FlatPart(Part("all", domains, frozenset(), rules, tiers=(tier,)))
    if not all(flat.own_domains.values()):
        return
    engine = PumpkinEngine()
    for name, domain in (flat.declared | flat.own_domains).items():
        engine.add_variable(name, domain)
    for primitive in (*flat.primitives, *flat.cost_definitions):
        engine.add(primitive)
    ceiling = []
    while isinstance(found := engine.solve(ceiling, 60), Solution):
        values = {name: found.values[name] for name in domains}
        cost = across_agents(tier.aggregate, [each.value(values) for each in costs])
        yield values, cost
        ceiling = [Unary(flat.cost_variables[0], "<=", cost - 1)]


def test_the_parts_have_the_optimum_of_cp_sat_and_only_valid_answers(read):
    verdicts = set()
    for seed in range(60):
        document = random_document(random.Random(seed))
        scenario, cost = read(json.dumps(document)), None
        for values, cost in answers([brief.build() for brief in scenario.briefs()]):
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


def test_workshops_describe_their_parts_and_agree_with_each_other(read):
    for seed in range(40):
        scenario = read(json.dumps(random_document(random.Random(seed))))
        views = {}
        for part in (brief.build() for brief in scenario.briefs()):
            assert part.craft.readings.keys() == part.public
            assert {name for cost in part.tiers[0].costs for name in cost.scope} <= part.public
            for operation in part.craft.operations:
                views.setdefault(operation.number, []).append(operation)
        assert sorted(views) == list(range(part.craft.size))
        for number, (first, *others) in views.items():
            assert all(each._replace(modes=()) == first._replace(modes=()) for each in others)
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
    *_, (_, best) = answers([brief.build() for brief in read(NARROW_WINDOWS).briefs()])
    assert best == 152


def test_the_horizon_leaves_room_after_the_latest_pin(read):
    (brief,) = read(NARROW_WINDOWS).briefs()
    late = brief.horizon // 50 * 50
    pinned = PinnedBrief(brief.unbiased(), brief.encode({"pot.0.start": late}))
    *_, (_, best) = answers([pinned.build()])
    assert best == late + 102


def test_records_survive_json_and_hold_only_their_own_data(read, examples):
    scenario = read(examples / "bike-shop.yaml")
    stored = {brief.agent: json.dumps(brief.to_data()) for brief in scenario.briefs()}
    assert [brief_from(json.loads(text)) for text in stored.values()] == scenario.briefs()
    assert outline_from(scenario.outline().to_data()) == scenario.outline()
    assert not any(word in stored["saw"] for word in ("torch", "booth", "weld", "braze", "every"))
    assert not any(char.isdigit() for char in scenario.outline().model_dump_json())
