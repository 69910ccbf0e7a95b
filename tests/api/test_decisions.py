"""The swarm's preferred solutions are those of the definition."""

import json
import random
from itertools import combinations, product

import pytest

import accord

from support.commands import EXAMPLES
from support.preferences import preferred_by_definition
from support.soak import sized

CONDITIONS = [
    "{0} == {k}",
    "{0} != {1}",
    "{0} < {1}",
    "{0} + {1} == {k} + 1",
    "{k} // {0} == {1}",
    "{0} == {1} or {2} > {k}",
    "all_different([{0}, {1}, {2}])",
]


def holds(text, values):
    functions = {"all_different": lambda items: len(set(items)) == len(items)}
    try:
        return bool(eval(text, functions, values))
    except ZeroDivisionError:
        return False


def random_problem(seed):
    """A problem, the text of each decision, and the preferred sets of decisions."""
    rng, problem = random.Random(seed), accord.Problem()
    agents = [problem.agent(name) for name in "abcd"[: rng.randint(1, 4)]]
    names = [rng.choice(agents).variable(name, range(3)) for name in "vwxyz"]

    def condition():
        return rng.choice(CONDITIONS).format(*rng.sample(names, 3), k=rng.randrange(3))

    rules = [condition() for _ in range(rng.randint(0, 3))]
    for text in rules:
        rng.choice(agents).require(text)
    texts = {f"d{number}": condition() for number in range(rng.randint(3, 8))}
    for name in rng.sample(list(texts), len(texts)):
        rng.choice(agents).decision(texts[name], name=name)
    pairs = {pair for pair in combinations(texts, 2) if rng.random() < 0.2}
    for pair in sorted(pairs):
        problem.order(*pair)
    rows = (dict(zip(names, row, strict=True)) for row in product(range(3), repeat=5))
    solutions = [row for row in rows if all(holds(text, row) for text in rules)]
    kept = {frozenset(d for d, text in texts.items() if holds(text, row)) for row in solutions}
    preferred = preferred_by_definition(
        list(texts), lambda *pair: pair in pairs, lambda made: any(made <= each for each in kept)
    )
    return problem, texts, preferred if solutions else set()


def listed(problem, **options):
    found = accord.solutions(problem, **{"transport": "sim"} | options)
    made = sorted(sorted(each.decisions) for each in found)
    assert found.complete
    return made


def assert_matches_definition(seed, **options):
    problem, texts, preferred = random_problem(seed)
    options |= {"seed": seed, "algorithm": ("pbs1", "pbs2")[seed % 2]}
    assert listed(problem, **options) == sorted(map(sorted, preferred))
    result = accord.solve(problem, **options)
    assert result.status == ("optimal" if preferred else "infeasible")
    if preferred:
        kept = {name for name, text in texts.items() if holds(text, dict(result.assignment))}
        assert set(result.decisions) == kept
        assert kept in preferred


@pytest.mark.parametrize("seed", range(sized(20, soak=600)))
def test_preferred_solutions_match_the_definition(seed):
    assert_matches_definition(seed, transport="sim", engine="native" if seed % 5 == 0 else None)


@pytest.mark.parametrize("seed", range(1000, 1000 + sized(2, soak=40)))
def test_they_match_over_a_broker_too(seed, mosquitto):
    assert_matches_definition(seed, transport="mqtt", broker=mosquitto.url, seal=seed % 3 == 0)


def ladder():
    problem = accord.Problem()
    north, south = problem.agent("north"), problem.agent("south")
    x = north.var("x", range(5))
    problem.order(*(south.decision(x == k, name=f"x is {k}") for k in (3, 1, 4, 2)))
    return problem, x


def test_a_session_follows_changes_to_constraints_decisions_and_pins():
    problem, x = ladder()
    with accord.Session(problem, transport="sim") as session:
        assert session.solve().decisions == ("x is 3",)
        problem.agent("north").require(x != 3, name="not 3")
        assert session.solve().decisions == ("x is 1",)
        problem.retract("x is 1")
        assert session.solve().decisions == ("x is 4",)
        problem.retract("not 3")
        assert session.solve().decisions == ("x is 3",)
        assert session.solve(pin={x: 0}).decisions == ()


def test_the_order_outlasts_a_decision_in_its_middle():
    problem, _ = ladder()
    problem.retract("x is 1")
    assert listed(problem) == [["x is 3"]]


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_decisions_and_their_order_survive_saving(suffix, tmp_path):
    problem, x = ladder()
    unnamed = problem.agent("north").decision(x % 2 == 0)
    problem.order([unnamed, "x is 3"], "x is 1")
    problem.save(tmp_path / f"saved.{suffix}")
    expected = [["north: x % 2 == 0", "x is 4"], ["x is 3"]]
    assert listed(accord.load(tmp_path / f"saved.{suffix}")) == listed(problem) == expected


def test_a_question_that_is_not_decided_drops_no_decision():
    """Whether 13 pigeons fit in 12 holes is more than the swarm can tell in the time."""
    problem = accord.Problem()
    owners = [problem.agent(name) for name in "abc"]
    pigeons = [owners[k % 3].var(f"p{k}", range(13)) for k in range(13)]
    for (k, one), (_, other) in combinations(enumerate(pigeons), 2):
        owners[k % 3].require(one != other)
    snug = owners[0].decision(accord.all_of(each < 12 for each in pigeons))
    problem.order(snug, owners[1].decision(pigeons[0] == 12))
    result = accord.solve(problem, timeout=1.5, transport="sim", engine="native")
    assert result.status != "optimal"
    assert result.stats["wall_s"] > 1.4, "it gave up before the time limit"
    assert result.decisions is None
    assert result.status == "unknown" or "before it had found a preferred one" in result.reason
    found = accord.solutions(problem, timeout=1.5, transport="sim", engine="native")
    assert (list(found), found.status, found.complete) == ([], "unknown", False)


def test_pbs2_does_not_branch_on_decisions_that_nothing_can_refute():
    """PBS1 would go through two to the power of 30 dead ends."""
    problem = accord.Problem()
    north, south = problem.agent("north"), problem.agent("south")
    for lamp in north.array("lamps", 30, range(2)):
        north.decision(lamp == 1)
    x = north.var("x", range(2))
    south.decision(x == 0)
    south.decision(x == 1)
    assert [len(made) for made in listed(problem)] == [31, 31]
    cut_short = accord.solutions(problem, algorithm="pbs1", timeout=1, transport="sim")
    assert len(list(cut_short)) <= 2
    assert cut_short.reason == "The time ran out."


def test_a_list_is_of_the_problem_as_it_stood_at_the_call():
    problem = accord.Problem()
    x = problem.agent("north").var("x", range(3))
    values = []
    for result in accord.solutions(problem, transport="sim"):
        values.append(result.value(x))
        problem.agent("south").require(x > 5)
    assert sorted(values) == [0, 1, 2]


def test_check_wants_exactly_the_decisions_that_hold():
    problem, _ = ladder()
    result = accord.solve(problem, transport="sim")
    assert accord.check(problem, result) == []
    problem.agent("north").decision("x > 2", name="high")
    [fault] = accord.check(problem, result)
    assert fault == "the decisions that hold are ['high', 'x is 3'], not ['x is 3']"


@pytest.mark.parametrize(
    ("chain", "cause"),
    [
        (("x is 2", "x is 3"), "form a cycle: 'x is"),
        (("x is 2", "x is 2"), "form a cycle"),
        (("x is 3", "x is 5"), "no decision is named 'x is 5'"),
        (("x is 3",), "two or more"),
        (("x is 3", []), "two or more"),
        (("x is 3", 4), "takes the names that `agent.decision` returns"),
    ],
)
def test_a_bad_order_is_refused_and_changes_nothing(chain, cause):
    problem, _ = ladder()
    before = list(problem._model().ranking.pairs())
    with pytest.raises(accord.InputError, match=cause):
        problem.order(*chain)
    assert list(problem._model().ranking.pairs()) == before


def test_decisions_are_never_ignored():
    problem, x = ladder()
    with pytest.raises(accord.InputError, match="needs --disclose nogoods"):
        accord.solve(problem, disclose="answer", transport="sim")
    problem.minimize(x)
    for call in (accord.solve, accord.solutions):
        with pytest.raises(accord.InputError, match="with decisions cannot have costs"):
            call(problem, transport="sim")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[bob has daylight, bob", "[eve has quiet, bob", r"line 22: .*form a cycle"),
        (
            "[bob has daylight, ",
            "[bob has dayligt, ",
            r"line 22: .*did you mean 'bob has daylight'",
        ),
        ("eve_desk == 'corner'", "eve_dsk == 'corner'", r"line 19: in .*eve_dsk"),
        ("  - [bob has daylight, bob has quiet, eve", "  - bob #", r"line 22: each item"),
        ("order:", "scale: [bad, fair, good]\norder:", "with decisions cannot have"),
    ],
)
def test_a_file_names_the_line_of_a_mistake(old, new, cause, tmp_path):
    (tmp_path / "desks.yaml").write_text((EXAMPLES / "desks.yaml").read_text().replace(old, new))
    with pytest.raises(accord.InputError, match=cause):
        accord.load(tmp_path / "desks.yaml")


def test_an_event_may_change_the_order(tmp_path):
    agents = {"a": {"variables": {"x": "0..1"}, "decisions": {"low": "x == 0", "high": "x == 1"}}}
    events = [{"set": {"order": [["high", "low"]]}}]
    document = {"kind": "constraints", "agents": agents, "order": [["low", "high"]]}
    (tmp_path / "file.json").write_text(json.dumps(document | {"events": events}))
    result = accord.solve(accord.load(tmp_path / "file.json"), transport="sim")
    assert [step.decisions for _, step in result.steps] == [("low",), ("high",)]
