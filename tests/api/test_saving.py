"""A saved problem is the same problem, for `load` and for the commands."""

import json
import math
import runpy
from fractions import Fraction
from random import Random

import pytest

import accord
from accord.core.model import checker

from support.commands import EXAMPLES, finished, solved, started
from support.commands import accord as command
from support.invited_models import Invitation, refusal
from support.soak import SOAK
from support.soft import KINDS, oracle_of, random_change, random_soft_problem

AWKWARD = [
    "no",
    "null",
    "True",
    "1e3",
    "9-5",
    " a: b #",
    "<<",
    "\u201cq\u201d",
    "x\ny",
    "\U0001f69a",
]


def copy_of(problem, path):
    problem.save(path)
    return accord.load(path)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_a_copy_judges_every_assignment_as_plain_python_does(kind, suffix, tmp_path):
    for rng in map(Random, range(12 * SOAK)):
        problem, _ = random_soft_problem(rng, kind)
        random_change(rng, problem)
        model, oracle = copy_of(problem, tmp_path / f"a{suffix}")._model(), oracle_of(problem)
        assert model.public == problem._model().public
        for assignment in oracle.assignments():
            verdict = oracle.judge(assignment)
            assert bool(checker.violations(model, assignment)) == (verdict is None)
            assert not verdict or checker.objective(model, assignment) == verdict[1]


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_awkward_text_stays_as_it_is(suffix, tmp_path):
    problem = accord.Problem()
    for word in AWKWARD:
        problem.agent(word)
    agent = problem.agent("null")
    pair, values = agent.array("values", (1, 2), AWKWARD), agent.var("least", [7])
    agent.require(pair[0] == ["x\ny", "null"], name="<<")
    agent.require_table(pair[0, 1], [[word] for word in AWKWARD], name="~")
    agent.require("least > 1  # a comment\n and least < 9")
    copy = copy_of(problem, tmp_path / f"a{suffix}")
    assert list(copy._model().agents) == AWKWARD
    assert accord.solve(copy, transport="sim").value([pair, values]) == [[["x\ny", "null"]], 7]


def test_forbidding_and_exact_amounts_survive(tmp_path):
    problem = accord.Problem()
    agent = problem.agent("a")
    x, y = agent.var("x", range(1, 4)), agent.var("y", range(1, 4))
    agent.cost_table([x], {1: math.inf, 2: Fraction(1, 3)}, default=2)
    agent.utility_table([y], {1: 0.00001, 2: -1}, default=-math.inf)
    agent.cost(x / y, factor=Fraction(2, 7))
    model = copy_of(problem, tmp_path / "a.yaml")._model()
    assert checker.violations(model, {"x": 1, "y": 1})
    assert checker.violations(model, {"x": 2, "y": 3})
    expected = Fraction(1, 3) - Fraction(1, 100_000) + Fraction(4, 7)
    assert checker.objective(model, {"x": 2, "y": 1}) == float(expected)


@pytest.mark.parametrize("name", ["workshop", "shared-van", "lift"])
def test_saving_a_copy_gives_the_same_file(name, tmp_path):
    first, second = tmp_path / "first.yaml", tmp_path / "second.yaml"
    copy_of(accord.load(EXAMPLES / f"{name}.yaml"), first).save(second)
    assert first.read_text() == second.read_text()


def test_saved_timelines_give_an_answer_to_the_scripts_problem(tmp_path):
    problem = runpy.run_path(str(EXAMPLES / "satellite_download.py"))["download"]()
    result = accord.solve(copy_of(problem, tmp_path / "a.yaml"), transport="sim")
    assert accord.check(problem, result) == []


def test_the_commands_solve_and_split_a_saved_problem(tmp_path, mosquitto):
    accord.load(EXAMPLES / "lift.yaml").save(path := tmp_path / "lift.json")
    assert solved(path)["objective"] == 3
    swarm = tmp_path / "swarm"
    assert command("split", path, "--out", swarm).returncode == 0
    common = "--broker", mosquitto.url, "--json"
    with (
        started("agent", swarm / "agents/lift", *common) as lift,
        started("agent", swarm / "agents/tenants", *common),
    ):
        public = json.loads(command("convene", swarm, *common).stdout)
        own = json.loads(finished(lift).stdout)["assignment"]
    assert (public["status"], public["objective"]) == ("optimal", 3)
    assert own["floor"] == [0, 2, public["assignment"]["wanted[0]"]]
    assert "floor" not in public["assignment"]


def test_what_no_file_can_hold_is_refused_and_an_earlier_file_stays(tmp_path):
    def refused(build, name="kept.yaml"):
        problem = accord.Problem()
        agent = problem.agent("a")
        agent.var("day", ["mon", "tue"])
        return refusal((build(agent) or problem).save, tmp_path / name)

    def shadowing(agent):
        agent.require("day == mon")
        agent.var("mon", ["tue"])

    (tmp_path / "kept.yaml").write_text("earlier")
    assert "'odd' is a Python function" in refused(
        lambda a: a.require_predicate(["day"], len, name="odd")
    )
    assert "would read 'a: day == mon' differently" in refused(shadowing)
    assert "longer than the limit" in refused(lambda a: a.require("1", name="n" * 300))
    assert "only a problem of kind" in refused(lambda _: accord.load(EXAMPLES / "depot.yaml"))
    assert "without events" in refused(lambda _: accord.load(EXAMPLES / "courses.yaml"))
    assert "must end in .yaml" in refused(lambda _: None, "a.txt")
    assert "no file can be written" in refused(lambda _: None, "nowhere/a.yaml")
    assert (tmp_path / "kept.yaml").read_text() == "earlier"


TERMS = """kind: constraints
agents:
  home: {variables: {x: {shape: [1, 2], values: 0..3}}}
  feeder:
"""


async def test_invited_parties_share_and_narrow_an_array(tmp_path):
    invitation = Invitation(tmp_path, TERMS)
    entries = {
        "home": {"variables": {"x": {"shape": [1, 2], "values": [0, 3]}}},
        "feeder": {
            "variables": {"spare": {"shape": 2, "values": "1..2"}},
            "constraints": ["sum(x) + sum(spare) == 5", "x[0, 0] < x[0, 1]"],
        },
    }
    result = await invitation.solve(invitation.join_all(entries))
    assert result.assignment == {"x[0,0]": 0, "x[0,1]": 3}
    assert "must have the shape" in refusal(invitation.join, "home", {"variables": {"x": "0..1"}})
