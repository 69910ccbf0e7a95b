"""An invited swarm solves the problem that the terms and the parties' entries make together."""

import json
import random
from itertools import product

import pytest

import accord
from accord.core.errors import InputError
from accord.core.model import checker
from accord.core.settings import Settings
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.scenarios.stored import terms_from
from accord.scenarios.terms import OwnData

from support.damage import garbled, words_in
from support.invited_models import Invitation, documented, refusal, save, stored
from support.soak import SOAK

SCALE = ["none", "low", "high", "full"]
GOALS = [
    {},
    {"minimize": None},
    {"maximize": "2 * s0 - s1", "unit": 0.5},
    {"minimize": {"aggregate": "worst-agent"}, "unit": 0.01},
    {"maximize": {"aggregate": "worst-agent"}},
    {"scale": SCALE},
    {"scale": SCALE, "leximin": True},
]
TERMS = """kind: constraints
minimize: x
agents:
  north:
    variables: {x: 1..5, paint: [red, green]}
    constraints: [{name: odd, require: x != 2}, {variables: [paint], costs: {red: 2}}]
  south: {variables: {y: [0, 2, 4..6]}}
  west:
"""


def random_statement(rng, domains, goal):
    numbers = [name for name, values in domains.items() if isinstance(values[0], int)]
    symbolic = [name for name in domains if name not in numbers]
    x, y = rng.sample(numbers, 2)
    condition = f"{x} {rng.choice('+-*')} {y} {rng.choice(['!=', '<=', '>='])} {rng.randint(0, 3)}"
    if rng.random() < 0.3:
        condition = f"{rng.choice(symbolic)} {rng.choice(['==', '!='])} {symbolic[-1]}"
    scope = rng.sample(list(domains), 2)
    rows = [row for row in product(*map(domains.get, scope)) if rng.random() < 0.7]
    if not goal or rng.random() < 0.3:
        return rng.choice([condition, {"variables": scope, "allowed": rows}])
    if "scale" in goal:
        degrees = [[*row, rng.choice(SCALE[1:])] for row in rows]
        wish = {"prefer": condition, "priority": rng.choice(SCALE)}
        return rng.choice([wish, {"variables": scope, "degrees": degrees, "default": "low"}])
    amounts = [2, 6, 30, 7 * goal.get("unit", 1)]
    table = [[*row, rng.choice(amounts)] for row in rows]
    return rng.choice(
        [
            {"prefer": condition, "weight": rng.choice(amounts)},
            {rng.choice(["cost", "utility"]): f"{x} - {y}", "factor": rng.choice(amounts)},
            {"variables": scope, rng.choice(["costs", "utilities"]): table},
        ]
    )


def random_parts(rng, goal):
    """The terms, each party's entry, and the whole problem."""
    shared = {"s0": [0, 1, 2], "s1": [-1, 1, 2], "hue": ["red", "green"], "idle": [3, 4]}
    owners = {name: rng.choice("ab") for name in shared}
    terms, entries, whole = {}, {}, {}
    for agent in "abc":
        owned = {name: values for name, values in shared.items() if owners[name] == agent}
        repeated = {n: rng.sample(v, 2) for n, v in owned.items() if rng.random() < 0.5}
        own = {f"{agent}_own": rng.choice([[0, 3], [f"only_{agent}", "green", "blue"]])}
        usable = {name: values for name, values in shared.items() if name != "idle"}
        public = [random_statement(rng, usable, goal) for _ in range(rng.randint(0, 1))]
        private = [random_statement(rng, usable | own, goal) for _ in range(rng.randint(0, 3))]
        terms[agent] = {"variables": owned, "constraints": public}
        entries[agent] = {"variables": repeated | own, "constraints": private}
        whole[agent] = {"variables": owned | repeated | own, "constraints": public + private}
    top = {"kind": "constraints", **goal}
    whole_top = {key: value for key, value in top.items() if key != "unit"}
    return top | {"agents": terms}, entries, whole_top | {"agents": whole}


def brute_force(model, goal):
    """The status and the objective, from the independent checker alone."""
    choices = [list((model.symbols(n) or {}).values()) or d for n, d in model.domains.items()]
    assignments = (dict(zip(model.domains, row, strict=True)) for row in product(*choices))
    scores = [checker.objective(model, a) for a in assignments if not checker.violations(model, a)]
    if not (scores and goal):
        return "solved" if scores else "infeasible", None
    if "leximin" in goal:
        return "optimal", min(scores, key=lambda counts: list(counts.values()))
    if "scale" in goal:
        return "optimal", max(scores, key=SCALE.index)
    return "optimal", (min if "minimize" in goal else max)(scores)


@pytest.mark.parametrize("goal", GOALS, ids=json.dumps)
async def test_an_invited_swarm_agrees_with_brute_force_on_the_whole(tmp_path, read, goal):
    statuses = set()
    for seed in range(4 * SOAK):
        terms, entries, whole = random_parts(random.Random(f"{goal}{seed}"), goal)
        invitation = Invitation(tmp_path, terms)
        result = await invitation.solve(invitation.join_all(entries), whole)
        assert (result.status, result.objective) == brute_force(read(json.dumps(whole)).model, goal)
        assert result.assignment.keys() in (set(), {"s0", "s1", "hue", "idle"})
        statuses.add(result.status)
    assert statuses - {"infeasible"}


async def test_the_example_in_the_manual_is_solved(tmp_path):
    terms, entry = documented("constraints.md")
    invitation = Invitation(tmp_path, terms)
    result = await invitation.solve(invitation.join_all({"south": entry}))
    assert (result.assignment, result.objective) == ({"x": 5}, 0.5)


@pytest.mark.parametrize("disclose", ["domains", "constraints"])
async def test_two_parties_may_use_one_name_for_their_private_variables(tmp_path, disclose):
    invitation = Invitation(tmp_path, TERMS)
    entries = {
        "north": {"variables": {"own": "0..9"}, "constraints": ["own == x + y", "own >= 9"]},
        "south": {"variables": {"own": "0..9"}, "constraints": ["own == y - x", "own <= 1"]},
        "west": {"variables": {"own": ["blue", "red"]}, "constraints": ["own == paint"]},
    }
    result = await invitation.solve(invitation.join_all(entries), settings=Settings(disclose))
    assert (result.status, result.objective) == ("optimal", 6)
    assert result.assignment == {"x": 4, "paint": "red", "y": 5}


async def test_a_conflict_names_each_partys_constraints_by_number(tmp_path):
    invitation = Invitation(tmp_path, TERMS)
    result = await invitation.solve(invitation.join_all({"west": {"constraints": ["x == 2"]}}))
    assert sorted(result.conflict) == ["constraint 1 of north", "constraint 1 of west"]


async def test_costs_at_every_partys_limit_add_up_exactly(tmp_path):
    agents = {name: {"variables": {name: "1..1"}} for name in "abc"}
    invitation = Invitation(tmp_path, {"kind": "constraints", "minimize": None, "agents": agents})
    entries = {name: {"constraints": [{"cost": name, "factor": 333_333_333}]} for name in "abc"}
    result = await invitation.solve(invitation.join_all(entries))
    assert (result.status, result.objective) == ("optimal", 999_999_999)
    dearer = {"constraints": [{"cost": "a", "factor": 333_333_334}]}
    assert "the terms allow it 333333333" in refusal(invitation.join, "a", dearer)


def test_the_default_unit_admits_the_public_amounts_and_whole_numbers(tmp_path):
    for public, unit in ("red: 20", 1), ("red: 1.5", 0.5):
        invitation = Invitation(
            tmp_path, TERMS.replace("minimize: x", "minimize:").replace("red: 2", public)
        )
        assert invitation.public_view.score([1]) == unit


def test_a_check_judges_the_private_variables_that_a_solution_lists(read):
    scenario = read(TERMS + "    constraints: [x > 0]\n")
    assignment = {"x": 1, "paint": "red", "y": 0}
    assert scenario.violations(assignment, {"north": {"x": 1}, "south": {"y": 0}}) == []
    assert scenario.violations(assignment, {"north": {"x": 1}, "south": {"y": 2}})
    assert scenario.violations(assignment, {"north": {"x": 1, "y": 0}})
    assert scenario.violations(assignment, {"south": {"y": 0}})


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (TERMS, "line 1: 'kind' belongs in a whole problem"),
        ("north: {constraints: []}", "line 1: leave out the name"),
        ("[x > 1]", "must be a mapping"),
        ("constraint: []", "unknown key 'constraint' in the entry of 'north' (did you mean"),
        ("constraints:\n- x > 1\n- z > 1", "line 3: in 'z > 1'"),
        ("variables: {y: 0..2}", "'y' belongs to 'south'"),
        ("variables: {x: 0..5}", "must lie within the terms' [1..5]"),
        ("variables: {x: [red]}", "must lie within"),
        ("variables: {x: []}", "empty domain"),
        ("variables: {paint: [0]}", "must lie within"),
        ("variables: {paint: [red, blue]}", "must lie within the terms' [red, green]"),
        ("constraints: [{name: odd, require: x > 1}]", "already a constraint named 'odd'"),
        ("constraints: [{cost: x, factor: 0.25}]", "its terms need 'unit: 0.25'"),
        ("constraints: [{prefer: x > 1, weight: 1/3}]", "its terms need 'unit: 1/3'"),
        ("constraints: [{prefer: x > 1, priority: low}]", "need a scale"),
    ],
)
def test_an_entry_that_does_not_fit_is_refused_with_its_place(tmp_path, entry, cause):
    message = refusal(Invitation(tmp_path, TERMS).join, "north", entry)
    assert message.startswith(f"{tmp_path / 'own.yaml'}, line ")
    assert cause in message


def test_a_calendar_is_refused(tmp_path):
    terms = Invitation(tmp_path, TERMS).terms["west"]
    message = refusal(terms.agent_input, OwnData(files=[tmp_path / "west.ics"]))
    assert "west.ics: these terms take only a .yaml or .json file" in message


@pytest.mark.parametrize("soft", ["{cost: x}", "{utility: x}", "{prefer: x > 1}"])
def test_costs_need_a_goal_in_the_terms(tmp_path, soft):
    terms = "kind: constraints\nagents: {a: {variables: {x: 1..2}, constraints: [%s]}}"
    assert "must say 'minimize:' or 'maximize:'" in refusal(Invitation, tmp_path, terms % soft)
    message = refusal(Invitation(tmp_path, terms % "").join, "a", f"constraints: [{soft}]")
    assert "line 1: the terms have no goal" in message


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ("unit: 2", "must say 'minimize:'"),
        ("minimize:\nunit: 0", "must be above 0"),
        ("minimize: x\nunit: 2", "multiples of the unit, which is 2"),
        ("minimize: x\nunit: 1e-9", "more than 1,000,000,000 steps"),
        ("scale: [a, b, c]\nunit: 1", "with a scale cannot have costs"),
    ],
)
def test_a_unit_must_suit_the_goal(tmp_path, top, cause):
    terms = f"kind: constraints\n{top}\nagents: {{a: {{variables: {{x: 1..2}}}}}}"
    assert cause in refusal(Invitation, tmp_path, terms)


async def test_a_party_may_add_to_its_model_in_python(tmp_path):
    invitation = Invitation(tmp_path, TERMS)
    terms = invitation.terms["west"]
    west = accord.Agent(model := terms.model(invitation.data("constraints: [x > 1]")), "west")
    west.variable("spare", range(3))
    west.require_predicate(["x", "paint", "spare"], lambda x, p, s: x + s > 5 and p == "green")
    west.cost("spare", factor=3)
    others = [invitation.join("north"), invitation.join("south")]
    result = await invitation.solve([*others, terms.agent_input_of(model)])
    assert (result.status, result.objective, result.assignment["x"]) == ("optimal", 8, 5)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda model: model.add_length("north", "steps"), "timelines or their lengths"),
        (lambda model: model.add_agent("east"), "who takes part"),
        (lambda model: model.set_goal("max", expression="x"), "the goal or unit"),
        (lambda model: model.fix_unit(0.5), "the goal or unit"),
        (lambda model: model.set_goal("min"), "those of 'north' differ"),
        (lambda model: model.retract("odd"), "those of 'north' differ"),
        (lambda model: model.require("south", "y > 0"), "those of 'south' differ"),
        (lambda model: model.add_variable("south", "z", [1]), "'z' differs"),
        (lambda model: model.add_cost("north", "x", factor=10**8), "the terms allow it"),
    ],
)
def test_a_model_that_has_left_the_terms_is_refused(tmp_path, change, cause):
    terms = Invitation(tmp_path, TERMS).terms["north"]
    change(model := terms.model(OwnData()))
    assert cause in refusal(terms.agent_input_of, model)


def test_the_description_has_the_variables_the_goal_and_the_public_constraints(tmp_path):
    text = "\n".join(Invitation(tmp_path, TERMS).terms["north"].describe())
    for words in "y in [0, 2, 4..6], owned by south", "minimize x, plus all parties'", "x != 2":
        assert words in text


def test_a_whole_problem_may_state_its_unit(tmp_path):
    result = accord.solve(
        accord.load(save(tmp_path / "p.yaml", TERMS + "unit: 0.5")), transport="sim"
    )
    assert (result.status, result.objective) == ("optimal", 1)


def test_terms_that_have_lost_their_goal_are_refused(tmp_path):
    data = stored(Invitation(tmp_path, TERMS).terms["north"])
    assert refusal(terms_from, data | {"goal": None}) == "the terms have costs, but no goal"


def test_damaged_terms_are_refused_or_make_an_agent(tmp_path):
    fuzzy, *_ = random_parts(random.Random(1), GOALS[-1])
    sound = [
        stored(t) for each in (TERMS, fuzzy) for t in Invitation(tmp_path, each).terms.values()
    ]
    refusals = []
    for rng in map(random.Random, range(300 * SOAK)):
        data = rng.choice(sound)
        try:
            terms = terms_from(garbled(rng, data, [*words_in(data), "\ud800", "\x1b[2J"]))
        except InputError as error:
            refusals.append(str(error))
            continue
        assert "".join(terms.describe()).isprintable()
        FlatSubproblem(terms.agent_input(OwnData()).build())
    assert len(refusals) > 100
    assert "".join(refusals).isprintable()
