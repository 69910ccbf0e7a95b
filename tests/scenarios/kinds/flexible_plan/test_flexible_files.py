"""Reading flexible plans' files, and checking their results."""

from copy import deepcopy

import pytest

import accord
from accord.core.errors import InputError
from accord.scenarios.kinds.flexible_plan import grounding
from accord.scenarios.stored import agent_input_from, public_view_from

from support.commands import EXAMPLES
from support.flexible_plans import lengths, loaded
from support.plans import simulate

PACKAGE = (EXAMPLES / "valuable-package.yaml").read_text()


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    scenario = loaded(tmp_path_factory.mktemp("package"), PACKAGE)
    return scenario, simulate(scenario)[1]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (
            "- road c1 c2",
            "- raod c1 c2",
            "line 23: unknown proposition 'raod' (did you mean 'road'",
        ),
        ("- road c1 c2", "- road(c1, c2)", "with spaces between them"),
        ("operators:", "extraction: fast\noperators:", "one of backjumping, flc, not 'fast'"),
        ("- road c1 c2", "- road c1", "does not have the form 'road CITY CITY'"),
        ("- road c1 c2", "- road c1 c2 c3", "does not have the form"),
        ("- road c1 c2", "- road c1 pkg1", "'pkg1' is no city"),
        ("- road c1 c2", "- road c1 c4", "unknown object or parameter 'c4'"),
        ("- road c1 c2", "- not road c2 c1", "already has another truth degree"),
        ("pkg1 = k2", "pkg1 > k1", "must set one truth degree"),
        ("pkg1 = k2", "pkg1 = k9", "unknown truth degree 'k9'"),
        ("- valuable pkg1", "- not valuable pkg1", "has both 'not' and a truth degree"),
        ("to, degree: l1", "to, degree: l7", "unknown satisfaction degree 'l7'"),
        ("road from to}", "road from to => k1}", "cannot read '=> k1'"),
        ("- road c1 c2", "- road c1 c3", "cases 1 and 2 can both apply to (drive c1 c3)"),
        ("    owner: driver\n", "", "needs an 'owner', since others have one"),
        ("{from: city,", "{c1: city,", "the parameter 'c1' also names an object"),
        ("{from: city,", "{from: town,", "unknown type 'town'"),
        ("[none, l1, l2, full]", "[none, l1, l1]", "2 to 100 different degrees"),
        ("city: [c1,", "city: [New York, c1,", "must be one word"),
        ("[c1, c2, c3]", "[package, c1, c2, c3]", "must come before the types that include it"),
        ("delivered: at pkg1 c3", "delivered:", "has no condition"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, complaint, tmp_path):
    with pytest.raises(InputError, match=r"problem\.yaml.*line \d+") as raised:
        loaded(tmp_path, PACKAGE.replace(old, new, 1))
    assert complaint in str(raised.value)


@pytest.mark.parametrize("limit", ["BINDING_LIMIT", "CASE_LIMIT", "FACT_LIMIT"])
def test_too_large_a_problem_is_refused(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(grounding, limit, 10)
    with pytest.raises(InputError, match="more than the limit of 10 "):
        loaded(tmp_path, PACKAGE)


def test_sets_of_truths_and_comparisons_of_objects(tmp_path):
    text = PACKAGE.replace("valuable p <= k1", "valuable p in false k1")
    text = text.replace("when: track from to", "when: [not road from to, from != to, to = c3]")
    assert lengths(simulate(loaded(tmp_path, text))[1].assignment) == {"l1": 3, "l2": 5, "full": 7}


def test_each_agent_input_has_only_its_owners_actions_and_survives_json(package):
    scenario, _ = package
    names = {
        b.agent: {label.split()[0] for label, *_ in b.actions} for b in scenario.agent_inputs()
    }
    assert names == {
        "driver": {"(drive"},
        "porter": {"(load", "(unload"},
        "guard": {"(board", "(alight"},
    }
    assert [
        agent_input_from(agent_input.to_data()) for agent_input in scenario.agent_inputs()
    ] == scenario.agent_inputs()
    assert public_view_from(scenario.public_view().to_data()) == scenario.public_view()


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        ("load pkg1 c1; drive c1 c3; unload pkg1 c3", None),
        ("load pkg1 c1, drive c1 c3; unload pkg1 c3", "(drive c1 c3) interferes with (load pkg1"),
        ("load pkg1 c1, load pkg1 c1; drive c1 c3; unload pkg1 c3", "interferes"),
        ("load pkg1 c1; drive c1 c3", "misses the goal 'pkg1 delivered'"),
        ("drive c1 c3; unload pkg1 c3", "at time 1, no case of (unload pkg1 c3) applies"),
        ("load guard c1", "is no action of the problem"),
        ("drive c1 c2; board c2, load pkg2 c2; drive c2 c1; load pkg1 c1, alight c1", "interferes"),
    ],
)
def test_the_checker_carries_a_plan_out(package, steps, complaint):
    scenario, _ = package
    plan = [
        {"time": time, "action": f"({action})"}
        for time, step in enumerate(steps.split("; "))
        for action in step.split(", ")
    ]
    if complaint:
        assert complaint in scenario.violations({}, plan)[0]
    else:
        assert scenario.objective({}, plan) == {"degree": "l1", "steps": 3}


@pytest.mark.parametrize(
    "damage",
    [
        lambda plans: plans["l1"].update(steps=2),
        lambda plans: plans["l1"]["goals"].update({"pkg2 delivered": "full"}),
        lambda plans: plans["l1"]["actions"][1].update(degree="full"),
        lambda plans: plans["l1"]["actions"][1].update(agent="guard"),
        lambda plans: plans["l1"]["actions"].pop(),
        lambda plans: plans["l1"].update(actions=[None]),
        lambda plans: plans.update(l2=plans["l1"]),
        lambda plans: plans.update(l2=[]),
        lambda plans: plans.update(stranger=0),
        lambda plans: plans.update({"full@guard": []}),
        lambda plans: plans.pop("full"),
    ],
)
def test_every_claim_about_every_plan_is_checked(package, damage):
    scenario, answer = package
    plans = deepcopy(answer.assignment)
    assert scenario.violations(plans, answer.solution) == []
    damage(plans)
    assert scenario.violations(plans, answer.solution)


def test_the_strictest_disclosure_is_refused():
    problem = accord.load(EXAMPLES / "valuable-package.yaml")
    with pytest.raises(InputError, match="--disclose nogoods"):
        accord.solve(problem, transport="sim", disclose="nogoods")
