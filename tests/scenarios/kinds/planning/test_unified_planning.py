"""Files as unified-planning's MAPDDLWriter writes them."""

import pytest

from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.plans import simulate


def write(folder, goal, unfactored):
    """Ida and Max each have a private and a public fluent alike, and one of each that differs."""
    from unified_planning import shortcuts as up
    from unified_planning.io import MAPDDLWriter
    from unified_planning.model.multi_agent import Agent, MultiAgentProblem

    problem, room = MultiAgentProblem("shift"), up.UserType("room")
    problem.add_objects([hall := up.Object("hall", room), up.Object("den", room)])
    clean, anywhere = up.Fluent("clean", r=room), up.Variable("v", room)
    problem.ma_environment.add_fluent(clean, default_initial_value=False)
    words = {"clean": up.Forall(clean(anywhere), anywhere)}
    for name in ("ida", "max"):
        agent, visits = Agent(name, problem), up.Fluent("visits", r=room)
        awake, snores, hums = map(up.Fluent, ("awake", f"snores{name}", f"hums{name}"))
        agent.add_private_fluent(awake, default_initial_value=False)
        agent.add_private_fluent(snores, default_initial_value=True)
        agent.add_public_fluent(visits, default_initial_value=False)
        agent.add_public_fluent(hums, default_initial_value=False)
        wake, go = up.InstantaneousAction("wake"), up.InstantaneousAction("go", r=room)
        for fluent, value in [(awake, True), (snores, False), (hums, True)]:
            wake.add_effect(fluent, value)
        go.add_effect(visits(go.r), True)
        go.add_effect(clean(anywhere), True, up.And(awake, visits(anywhere)), forall=[anywhere])
        agent.add_actions([wake, go])
        problem.add_agent(agent)
        own = {"awake": awake, "snores": snores, "hums": hums, "visits": visits(hall)}
        words |= {f"{name} {word}": up.Dot(agent, fluent) for word, fluent in own.items()}
    problem.add_goals(goal(words, up))
    writer = MAPDDLWriter(problem, unfactored=unfactored, explicit_false_initial_states=unfactored)
    writer.write_ma_domain(str(folder))
    writer.write_ma_problem(str(folder))


@pytest.mark.parametrize("unfactored", [False, True])
@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (lambda w, up: [w["ida awake"], w["max awake"]], ["ida wake", "max wake"]),
        (lambda w, up: [w["ida hums"], w["max visits"]], ["ida wake", "max go"]),
        (lambda w, up: [up.Not(w["max snores"])], ["max wake"]),
        (lambda w, up: [up.Or(w["ida awake"], up.Not(w["ida snores"]))], ["ida wake"]),
        (lambda w, up: [up.And(w["max hums"], up.Not(w["ida snores"]))], ["ida wake", "max wake"]),
    ],
    ids=["private", "public", "negated", "disjunction", "nested"],
)
def test_a_goal_over_an_agents_fluents_is_that_agents(goal, expected, unfactored, tmp_path):
    write(tmp_path, goal, unfactored)
    _, answer = simulate(load([tmp_path], Options()))
    verbs = ((label, "wake" if "wake" in act else "go") for label, act in answer.assignment.items())
    assert sorted(f"{label.partition('@')[0]} {verb}" for label, verb in verbs) == expected


@pytest.mark.parametrize("unfactored", [False, True])
def test_quantified_goals_and_effects_are_read(unfactored, tmp_path):
    write(tmp_path, lambda words, up: [words["clean"]], unfactored)
    _, answer = simulate(scenario := load([tmp_path], Options()))
    assert scenario.violations(answer.assignment, answer.solution) == []
    assert len(answer.solution) >= 4


@pytest.mark.parametrize("unfactored", [False, True])
def test_a_disjunction_over_two_agents_private_fluents_is_refused(unfactored, tmp_path):
    write(tmp_path, lambda w, up: [up.Or(w["ida awake"], w["max awake"])], unfactored)
    with pytest.raises(InputError, match="a disjunctive goal over private facts of"):
        load([tmp_path], Options())


def test_a_private_goal_that_only_anothers_file_has_is_refused(tmp_path):
    write(tmp_path, lambda words, up: [up.Not(words["max snores"])], unfactored=False)
    problem = tmp_path / "max_problem.pddl"
    problem.write_text(problem.read_text().partition("(:goal")[0] + "(:goal (and)))")
    with pytest.raises(InputError, match=r"ida_problem.pddl: the goal .* is private to another"):
        load([tmp_path], Options())
