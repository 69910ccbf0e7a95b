"""What pyDCOP and XCSP files share: owners and published answers."""

import json
import re
import subprocess
import sys

import pytest

from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.commands import ROOT
from support.dcops import outcomes

PAIRS = """objective: min
domains: {bit: {values: [0, 1]}}
variables:
  {a: {domain: bit}, b: {domain: bit}, c: {domain: bit}, d: {domain: bit, cost_function: d}}
constraints:
  ac: {type: intention, function: a == c}
  bd: {type: intention, function: b == d}
"""
TWO = "agents: [north, south]\n"


@pytest.fixture
def read_all(tmp_path):
    def read_all(*texts, **options):
        paths = [tmp_path / f"input{i}" for i in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return load(paths, Options(**options))

    return read_all


def shares(scenario):
    solution = scenario.public_view().present(dict.fromkeys("abcd", 0), []).solution
    return {agent: "".join(own) for agent, own in solution.items()}


@pytest.mark.parametrize(
    ("more", "agents", "expected"),
    [
        ("", None, {"agent0": "a", "agent1": "b", "agent2": "c", "agent3": "d"}),
        ("agents: [p, q, r, s, t]", None, {"p": "a", "q": "b", "r": "c", "s": "d"}),
        (TWO, None, {"north": "ac", "south": "bd"}),
        (TWO, 1, {"north": "abcd"}),
        (
            TWO + "distribution_hints: {must_host: {south: [c]}}",
            None,
            {"south": "ac", "north": "bd"},
        ),
        (TWO + "distribution_hints: {must_host: {south: [c]}}", 2, {"north": "ac", "south": "bd"}),
        (
            TWO + "hosting_costs: {north: {computations: {a: 0, b: 0, c: 4, d: 0}},"
            " south: {default: 0, computations: {c: 0, d: 0}}}",
            None,
            {"north": "ab", "south": "cd"},
        ),
    ],
)
def test_owners_follow_the_hints_or_keep_neighbours_together(read, more, agents, expected):
    scenario = read(PAIRS + more, agents=agents)
    assert shares(scenario) == expected
    assert set(scenario.public_view().agents) == set(expected)


def test_a_problem_may_span_files_in_any_order(read_all):
    owners = "cost: null\ndistribution: {north: [a, d], south: [b, c, ac]}"
    for texts in [(PAIRS, TWO, owners), (owners, PAIRS + TWO)]:
        scenario = read_all(*texts)
        assert shares(scenario) == {"north": "ad", "south": "bc"}
        subproblems = [agent_input.build() for agent_input in scenario.agent_inputs()]
        scopes = [
            ["".join(cost.scope) for cost in subproblem.tiers[0].costs]
            for subproblem in subproblems
        ]
        assert scopes == [["d", "bd"], ["ac"]]
        assert all(subproblem.public == subproblem.domains.keys() for subproblem in subproblems)


@pytest.mark.parametrize(
    ("second", "agents", "message"),
    [
        ("distribution: {north: [a, b, c]}", None, "input1, line 1: .* gives 'd' to no agent"),
        ("distribution: {north: [a], south: [a]}", None, "already hosted by 'north'"),
        ("distribution: {nort: [a]}", None, "unknown agent 'nort'"),
        ("distribution: {north: [e]}", None, "unknown variable or constraint 'e'"),
        ("distribution: {north: [a, b, c, d]}", 2, "--agents does not apply"),
        ("name: pairs", 5, "from 1 to the 4 variables"),
        (TWO, None, "'agents' was already given in .*input0"),
    ],
)
def test_wrong_owners_are_refused(read_all, second, agents, message):
    with pytest.raises(InputError, match=message):
        read_all(PAIRS + TWO, second, agents=agents)


def test_frodo_names_the_agent_that_knows_a_constraint(read, examples):
    text = (examples / "deliveries.xml").read_text()
    text = text.replace('name="one_dock"', 'name="one_dock" agent="south"')
    scenario = read(text)
    south = scenario.agent_inputs()[1].build()
    assert scenario.present({}, south.subjects).conflict[:2] == ["one_dock", "fresh_fruit"]


def test_a_result_is_judged_by_the_file_whoever_owned_the_variables(read):
    answer = read(PAIRS, agents=2).present(dict.fromkeys("abcd", 1), [])
    scenario, assignment = read(PAIRS), answer.assignment
    assert scenario.violations(assignment, answer.solution) == []
    assert scenario.objective(assignment, answer.solution) == 3
    for junk in (2, True, 1.0, "1", None, [1]):
        assert "not in its domain" in scenario.violations(assignment | {"a": junk}, {})[0]
    for solution in (
        None,
        {},
        {"n": 1},
        {"n": assignment | {"a": 0}},
        dict.fromkeys("ns", assignment),
    ):
        assert scenario.violations(assignment, solution)


def peer(*paths):
    command = [sys.executable, ROOT / "benchmarks" / "peer.py", *paths]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("name", ["radio-masts.yaml", "deliveries.xml"])
def test_cp_sat_finds_the_least_cost_of_the_parts(read, examples, name):
    least = min(score for _, score in outcomes(read(examples / name)) if score != "forbidden")
    result = peer(examples / name)
    assert (result["status"], result["objective"]) == ("optimal", least)


@pytest.mark.parametrize(
    ("name", "best", "published"),
    [
        ("graph_coloring1.yaml", min, ["R", "G", "R"]),
        ("graph_coloring_csp.yaml", min, ["R", "G", "R"]),
        ("graph_coloring_tuto_max.yaml", max, ["G", "R", "R", "G"]),
        ("secp_simple1.yaml", min, [0, 3, 4, 3]),
    ],
)
def test_a_published_assignment_is_optimal(read, shared_data, name, best, published):
    seen = outcomes(read(shared_data / "dcop" / "pydcop" / name))
    scores = {tuple(assignment.values()): score for assignment, score in seen}
    assert scores[tuple(published)] == best(scores.values())


def test_a_published_cost_is_optimal(shared_data):
    assert (
        peer(shared_data / "dcop" / "pydcop" / "graph_coloring_10_4_15_0.1.yml")["objective"] == 0
    )


def test_every_published_file_loads_or_is_refused_for_a_stated_reason(shared_data):
    refused = {}
    for path in sorted((shared_data / "dcop").glob("*/*")):
        problem = path.with_name(path.name.replace("_dist", ""))
        try:
            assert [
                agent_input.build()
                for agent_input in load(list({path, problem}), Options()).agent_inputs()
            ]
        except InputError as error:
            refused[path.name] = re.search("'source:' file|random variable|$", str(error))[0]
    assert refused == {
        "SimpleHouse.yml": "random variable",
        "dcop_format.yml": "random variable",
        "graph_coloring1_func.yaml": "'source:' file",
    }
