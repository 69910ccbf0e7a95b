"""ADL as people and the competitions write it, judged by unified-planning."""

import json
import re
import runpy

import pytest

import accord
from accord.core.errors import InputError
from accord.scenarios.formats.pddl.generator import BLOCKS
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.commands import EXAMPLES, ROOT
from support.plans import simulate

GREENHOUSE = [(EXAMPLES / "greenhouse" / f"{n}.pddl").read_text() for n in ("domain", "problem")]
OLD_STYLE = """(in-package "PDDL")
(define (domain lamps) (:requirements :adl :domain-axioms)
  (:types lamp room)
  (:constants HALL - room)
  (:predicates (lamp ?l - lamp ?r - room) (lit ?l - lamp) (in ?r - room))
  (:action go :parameters (?to - room) :vars (?from - room)
    :precondition (and (in ?from) (not (= ?from ?to)) (or (= ?from hall) (= ?to hall)))
    :effect (and (in ?to) (not (in ?from))))
  (:action flip :parameters (?r - room) :precondition (in ?r)
    :effect (forall (?l - lamp) (and (when (and (lamp ?l ?r) (lit ?l)) (not (lit ?l)))
                                     (when (and (lamp ?l ?r) (not (lit ?l))) (lit ?l))))))"""
OLD_PROBLEM = """(in-package "PDDL")
(define (problem dusk) (:domain lamps) (:objects den attic - room a b c - lamp)
  (:init (in den) (not (in attic)) (lamp a den) (lamp b attic) (lamp c attic) (lit a))
  (:goal (and (not (lit a)) (forall (?l - lamp) (imply (lamp ?l attic) (lit ?l))))))"""
VANS = """(define (domain vans) (:types van box)
  (:predicates (stray ?b - box) (shut) (heavy ?b - box)
    (:private ?v - van (holds ?v - van ?b - box) (done ?v - van)))
  (:action finish :agent ?v - van :parameters () :precondition {} :effect (and (done ?v) {}))
  (:action close :agent ?v - van :parameters (?b - box)
    :effect (and (shut) (stray ?b) (holds ?v ?b))))"""
VANS_PROBLEM = """(define (problem p) (:domain vans)
  (:objects al bo - van crate - box (:private bo gift - box))
  (:init (heavy crate) (holds bo gift)) {})"""


@pytest.fixture(scope="module")
def validator():
    return runpy.run_path(str(ROOT / "benchmarks" / "plan_validator.py"))


def loaded(folder, domain, problem, **options):
    (folder / "domain.pddl").write_text(domain)
    (folder / "problem.pddl").write_text(problem)
    return load([folder], Options(**options))


def plan_of(scenario, **options):
    _, answer = simulate(scenario, **options)
    assert scenario.violations(answer.assignment, answer.solution) == []
    return [entry["action"] for entry in answer.solution]


def vans(folder, precondition="()", effect="", goal="(:goal (done al))"):
    return loaded(folder, VANS.format(precondition, effect), VANS_PROBLEM.format(goal))


@pytest.mark.parametrize("texts", [GREENHOUSE, (OLD_STYLE, OLD_PROBLEM)], ids=["new", "old"])
def test_unified_planning_accepts_the_plan_and_not_a_part_of_it(texts, validator, tmp_path):
    traffic = []
    plan = plan_of(loaded(tmp_path, *texts), listener=traffic.append)
    assert validator["accepts"](*texts, plan)
    assert not validator["accepts"](*texts, plan[:-1])
    payloads = b"".join(each.message.payload for each in traffic)
    assert not re.search(b"kneels|tends|seeds|hose|duty|spray|uncover", payloads)


@pytest.mark.parametrize(
    ("goal", "finishers"),
    [
        ("(:goal :agent ?v - van :condition (done ?v))", ["al", "bo"]),
        ("(:goal :agent ?v :condition (done ?v))", ["al", "bo"]),
        ("(:goal :agent bo :condition (done bo))", ["bo"]),
        ("(:goal :agent al :condition (done al)) (:goal :condition (done bo))", ["al", "bo"]),
        ("(:goal (forall (?v - van) (imply (not (= ?v al)) (done ?v))))", ["bo"]),
        ("(:goal (imply (heavy crate) (and (done al) (done bo))))", ["al", "bo"]),
        ("(:goal (or (done bo) (not (holds bo gift))))", ["bo"]),
    ],
)
def test_each_agent_reaches_its_own_goal(goal, finishers, tmp_path):
    assert sorted(plan_of(vans(tmp_path, goal=goal))) == [f"(finish {each})" for each in finishers]


@pytest.mark.parametrize(
    ("goal", "mixture"),
    [
        ("(exists (?v - van) (done ?v))", "private facts of al and bo"),
        ("(or (done al) (shut))", "private facts and public ones that change"),
    ],
)
def test_a_goal_that_no_agent_could_judge_is_refused(goal, mixture, tmp_path):
    with pytest.raises(InputError, match=f"a disjunctive goal over {mixture} is not supported"):
        vans(tmp_path, goal=f"(:goal {goal})")


def test_plain_pddl_makes_public_only_the_facts_of_such_a_goal(validator, tmp_path):
    goal = "(:goal (exists (?v - van) (done ?v)))"
    texts = map(validator["plain"], (VANS.format("(and)", ""), VANS_PROBLEM.format(goal)))
    scenario = loaded(tmp_path, *texts, agent_types="van")
    public = json.dumps(scenario.agent_inputs()[0].to_data()["commons"])
    assert ("done" in public, "holds" in public) == (True, False)
    assert plan_of(scenario)[0] in ("(finish al)", "(finish bo)")


@pytest.mark.parametrize("goal", ["(or)", "(exists (?b - box) (and (heavy ?b) (= ?b gift)))"])
def test_a_goal_that_cannot_hold_is_infeasible(goal, tmp_path):
    outcome, _ = simulate(vans(tmp_path, goal=f"(:goal {goal})"))
    assert outcome.status == "infeasible"


@pytest.mark.parametrize(
    "action",
    [
        {"precondition": "(not (exists (?b - box) (holds ?v ?b)))"},
        {"precondition": "(forall (?b - box) (imply (heavy ?b) (not (stray ?b))))"},
        {"effect": "(forall (?b - box) (when (holds ?v ?b) (stray ?b)))"},
        {"effect": "(forall (?b - box) (not (holds ?v ?b)))"},
    ],
)
def test_a_quantifier_skips_anothers_object_if_that_makes_no_difference(action, tmp_path):
    scenario = vans(tmp_path, **action)
    assert "gift" not in json.dumps(scenario.agent_inputs()[0].to_data())
    assert plan_of(scenario) == ["(finish al)"]


@pytest.mark.parametrize(
    "action",
    [
        {"precondition": "(forall (?b - box) (not (stray ?b)))"},
        {"precondition": "(exists (?b - box) (not (heavy ?b)))"},
        {"effect": "(forall (?b - box) (not (stray ?b)))"},
    ],
)
def test_a_quantifier_that_needs_anothers_object_is_refused(action, tmp_path):
    with pytest.raises(InputError, match=r"line 4: a quantifier over .* al would have to know of"):
        vans(tmp_path, **action)


def test_a_quantifier_may_not_read_anothers_private_predicate(tmp_path):
    with pytest.raises(InputError, match="al would use a fact of 'done' that is private"):
        vans(tmp_path, "(forall (?w - van) (not (done ?w)))")


@pytest.mark.parametrize(
    ("actions", "fault"),
    [
        (["(go attic den)"], "needs (or)"),
        (["(go hall den)", "(go attic hall)", "(flip attic)"], "the goal (not (lit a)) is not"),
        (["(flip den)"], "the goal (or (not (lamp b attic)) (lit b)) is not reached"),
    ],
)
def test_the_checker_names_the_formula_that_fails(actions, fault, tmp_path):
    plan = [{"time": time, "action": action} for time, action in enumerate(actions)]
    (found,) = loaded(tmp_path, OLD_STYLE, OLD_PROBLEM).violations({}, plan)
    assert fault in found


def test_actions_at_one_time_may_not_change_what_each_other_does(tmp_path):
    either = "(or (not (shut)) (exists (?b - box) (heavy ?b)))"
    scenario = vans(
        tmp_path, either, "(forall (?b - box) (when (and (shut) (heavy ?b)) (holds ?v ?b)))"
    )
    plan = [{"time": 0, "action": action} for action in ("(finish al)", "(close bo crate)")]
    assert "clashes over (shut)" in scenario.violations({}, plan)[0]
    assert vans(tmp_path, either).violations({}, plan) == []


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        (":precondition (and", ":precondition (and (or (idle) (idle))", "or"),
        (":effect (and", ":effect (and (when (idle) (idle))", "when"),
        (":effect (and", ":effect (and (forall (?x - block) (clear ?x))", "forall"),
        ("(:goal (and", "(:goal (and (exists (?x - block) (held ?x))", "exists"),
        ("(:goal (and", "(:goal (and (not (and (idle) (idle)))", "and"),
    ],
)
def test_timelines_refuse_adl(old, new, word, tmp_path):
    problem = "(define (problem p) (:domain blocks) (:objects a - block) (:goal (and (down a))))"
    for name, text in [("domain.pddl", BLOCKS), ("problem.pddl", problem)]:
        (tmp_path / name).write_text(text.replace(old, new))
    with pytest.raises(InputError, match=f"'{word}' in this place is not supported .*timelines"):
        accord.load(*sorted(tmp_path.iterdir()), model="timelines")


def test_an_agents_goal_may_range_over_objects_of_which_some_are_private_to_another(tmp_path):
    problem = """(define (problem p) (:domain vans) (:objects al bo - van crate - box
      (:private al case - box) (:private bo chest - box)) (:init)
      (:goal :agent ?v - van :condition (exists (?b - box) (holds ?v ?b))))"""
    actions = plan_of(loaded(tmp_path, VANS.format("()", ""), problem))
    assert sorted(action.split()[:2] for action in actions) == [["(close", "al"], ["(close", "bo"]]


def test_quantifiers_with_too_many_cases_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("accord.scenarios.kinds.planning.conditions.MOST_INSTANCES", 8)
    nested = "(forall (?a - lamp) (exists (?b - lamp) (or (lit ?a) (lit ?b))))"
    domain = OLD_STYLE.replace(":precondition (in ?r)", f":precondition (or (in ?r) {nested})")
    with pytest.raises(InputError, match="'flip', the quantifiers of a condition have more than"):
        loaded(tmp_path, domain, OLD_PROBLEM).agent_inputs()[0].build()


@pytest.mark.parametrize("types", ["room, lump", ["room", "lump"]])
def test_agent_types_are_text_or_a_list(types, tmp_path):
    loaded(tmp_path, OLD_STYLE, OLD_PROBLEM)
    with pytest.raises(InputError, match="no type 'lump'"):
        accord.load(tmp_path, agent_types=types)
