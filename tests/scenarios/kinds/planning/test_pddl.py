import pytest

from accord.core.errors import InputError
from accord.scenarios.reading.pddl.domain_file import parse_domain
from accord.scenarios.reading.pddl.model import Literal, Parameter
from accord.scenarios.reading.pddl.problem_file import parse_problem
from accord.scenarios.reading.text import TextFile

DOMAIN = """; Ferries (and their fares
(define (domain Ferries)
  (:requirements :typing :adl :action-costs :multi-agent :unfactored-privacy)
  (:types boat - vessel vessel port)
  (:constants home - port)
  (:predicates (open ?p - port) (seen ?x - (either boat port))
    (:private ?b - boat (moored ?p - port ?b - boat)))
  (:functions (total-cost) (fare ?p - port) - number)
  (:action SAIL :agent ?b - boat
    :parameters (?from ?to -port)
    :precondition (and (moored ?from ?b) (and (not (= ?from ?to)) (open ?to)))
    :effect (and (not (moored ?from ?b)) (moored ?to ?b)
                 (increase (total-cost) (fare ?to)) (increase (total-cost) 2))))
"""
PROBLEM = """(define (problem crossing) (:domain ferries)
  (:objects isle - port (:private ark ark - boat))
  (:init (moored home ark) (open isle) (not (open home)) (= (fare isle) 3.0))
  (:goal (and (moored isle ark) (not (open home))))
  (:metric minimize (total-cost)))
"""


def parsed(domain=DOMAIN, problem=PROBLEM):
    return parse_problem(TextFile("p.pddl", problem), parse_domain(TextFile("d.pddl", domain)))


def test_the_model_says_what_the_files_say():
    problem = parsed()
    (sail,) = problem.domain.actions
    assert (sail.name, sail.has_agent, sail.costs) == ("sail", True, (("fare", "?to"), 2))
    assert sail.parameters[::2] == (Parameter("?b", ("boat",)), Parameter("?to", ("port",)))
    assert [str(literal) for literal in sail.precondition + sail.effect] == [
        *("(moored ?from ?b)", "(not (= ?from ?to))", "(open ?to)"),
        *("(not (moored ?from ?b))", "(moored ?to ?b)"),
    ]
    assert (problem.domain.private, problem.private) == ({"moored": 2}, {"ark": "ark"})
    assert problem.objects_of(["vessel"]) == ["ark"]
    assert problem.objects_of(["port"]) == ["home", "isle"]
    assert problem.initial == {("moored", "home", "ark"), ("open", "isle")}
    assert problem.goal[1] == Literal(("open", "home"), False)
    assert (problem.amounts, problem.has_metric) == ({("fare", "isle"): 3}, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(moored ?to ?b)", "(or (seen ?b))", "d.pddl, line 12: 'or' is not supported in this"),
        ("(open ?to)", "(when (open ?to) (seen ?b))", "line 11: 'when' is not supported in this"),
        ("(open ?to)", "(forall (?p ?p) (open ?p))", "line 11: 'forall' has ?p twice"),
        ("(open ?to)", "(exists (?p) (open ?p)) (open ?p)", "line 11: unknown variable '?p'"),
        ("(open ?to)", "(imply (open ?to))", "line 11: 'imply' takes 2 arguments, not 1"),
        ("(open ?to)", "(not (sail ?b ?to ?to))", "'sail' in a formula is not supported (concurr"),
        ("(open ?to)", "(= total-cost 1)", "line 11: comparing numbers is not supported"),
        ("(open ?to)", "(exists (?n - number) (open ?to))", "of type 'number' is not supported"),
        ("(moored ?to ?b)", "(oneof (seen ?b) (and))", "'oneof' is not supported (:non-determ"),
        ("(moored ?to ?b)", "(probabilistic 0.5 (seen ?b))", "'probabilistic' is not supported"),
        ("(moored ?to ?b)", "(when (seen ?b) (= ?to home))", "'sail' has '=' as an effect"),
        ("(:constants home - port)", "(:axiom)", "line 5: ':axiom' is not supported (:domain-ax"),
        ("(:constants home - port)", "(:derived)", "':derived' is not supported (:derived-pre"),
        ("(:constants home - port)", "(:timeless)", "':timeless' is not supported (PDDL 1.2)"),
        (":effect", ":expansion", "line 12: ':expansion' is not supported (:action-expansions)"),
        (":adl", ":open-world", "line 3: the requirement ':open-world' is not supported"),
        ("boat - vessel", "boat - (either vessel port)", "'either' as the parent of a type is not"),
        (":agent ?b - boat", ":agent home", "an object as an action's ':agent' is not supported"),
        ("(:metric", "(:metric :agent ark", "line 5: a ':metric' for each agent is not supported"),
        ("(moored isle ark)", "(preference p (open isle))", "'preference' is not supported"),
        ("(:goal", "(:goal (open isle)) (:goal", "line 4: there is a second ':goal'"),
        ("(:goal", "(:goal :agent arc :condition", "line 4: unknown agent 'arc' (did you mean"),
        ("(:goal", "(:goal :agent ?b - boat", "line 4: expected (:goal :agent ?NAME - TYPE :cond"),
        (
            "(moored isle ark)",
            f"(exists ({' '.join(f'?v{n}' for n in range(12))}) (open isle))",
            "line 4: written out, the goal has more than 300,000 facts",
        ),
        (
            "(increase (total-cost) 2)",
            "(when (seen ?b) (increase (total-cost) 2))",
            "line 13: a cost under 'when' or 'forall' is not supported",
        ),
        ("(open ?to)", "(> (fare ?to) 1)", "line 11: '>' is not supported (:numeric-fluents)"),
        ("(open ?to)", "(= (fare ?to) 1)", "line 11: comparing numbers is not supported"),
        ("(total-cost) 2", "(fare ?to) 2", "line 13: 'increase' is not supported"),
        ("(:action", "(:durative-action", "line 9: ':durative-action' is not supported"),
        ("- number", "- port", "line 8: a function of type 'port' is not supported"),
        ("(open isle)", "(at 5 (open isle))", "p.pddl, line 3: a fact with a time is not"),
        (
            "minimize",
            "maximize",
            "p.pddl, line 5: a ':metric' other than minimize (total-cost) is not",
        ),
        (":adl", ":tpying", "':tpying' is not supported (did you mean ':typing'?)"),
        ("(open ?to)", "(opne ?to)", "line 11: unknown predicate 'opne' (did you mean 'open'?)"),
        ("(open ?to)", "(open ?to ?b)", "line 11: 'open' takes 1 argument, not 2"),
        ("(open ?to)", "(open ?x)", "line 11: unknown variable '?x'"),
        ("(open isle)", "(open ark)", "line 3: 'open' takes a port where 'ark' is"),
        ("(open isle)", "(open isel)", "line 3: unknown object 'isel'"),
        ("(open isle)", "(open home)", "line 3: (open home) is given two values"),
        ("isle - port", "isle - prot", "line 2: unknown type 'prot'"),
        ("(:private ark", "(:private arc", "line 2: unknown agent 'arc'"),
        ("?p - port ?b - boat", "?p - port", "line 7: the private 'moored' lacks its agent, ?b"),
        ("home - port)", "home - port", "line 5: the '(' of '(:constants ...)' is never closed"),
        ("home - port)", "home - port))", "line 13: this ')' closes nothing"),
        (":effect", ":effects", "line 12: unknown keyword ':effects'"),
        ("3.0", "2.5", "line 3: a cost must be a whole number"),
        ("3.0", "-3", "line 3: a cost cannot be negative"),
        ("(:domain ferries)", "(:domain trains)", "line 1: the problem is for the domain 'trains'"),
        (":unfactored-privacy", ":factored-privacy", "line 3: this is one agent's file"),
        ("(open ?to)", "(and " * 200, "line 11: brackets are nested more than 100 deep"),
    ],
)
def test_a_mistake_or_an_unsupported_feature_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError) as raised:
        parsed(DOMAIN.replace(old, new), PROBLEM.replace(old, new))
    assert message in str(raised.value)


def test_no_missing_or_emptied_word_crashes_the_parser():
    words = f"{DOMAIN}\0{PROBLEM}".replace("(", "( ").replace(")", " )").split(" ")
    refused = 0
    for place in (place for place, word in enumerate(words) if word and "\0" not in word):
        for stand_in in ("", "()"):
            try:
                parsed(*" ".join([*words[:place], stand_in, *words[place + 1 :]]).split("\0"))
            except InputError:
                refused += 1
    assert refused > len(words)
