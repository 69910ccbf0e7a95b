import pytest

PROBLEM = """kind: constraints
agents:
  north:
    variables: {x: 1..3, paint: [red, no, "7"], secret: [-1, 4..5]}
    constraints:
      - x + y == 4 and secret > x
  south:
    variables: {y: [0, 2, 3]}
    constraints:
      - {name: not two, require: y != 2}
      - {variables: [paint, y], forbidden: [[red, 3], [7, 3]]}
"""
SOLVED = {"x": 1, "paint": 1, "secret": 4, "y": 3}


def test_subproblems_and_checker_accept_exactly_the_solutions(read, judged):
    scenario = read(PROBLEM)
    found = []
    for values, holds in judged(scenario):
        answer = scenario.present(values, [])
        assert holds == (not scenario.violations(answer.assignment, answer.solution))
        if holds:
            found.append(answer.solution)
    assert found == [
        {"north": {"x": 1, "paint": "no", "secret": secret}, "south": {"y": 3}} for secret in (4, 5)
    ]


def test_only_the_whole_scenario_knows_private_names_and_constraints(read):
    scenario = read(PROBLEM)
    public_view, south = scenario.public_view(), scenario.agent_inputs()[1].build()
    assert "secret" not in public_view.to_json() + repr(south)
    assert public_view.present({"paint": 1, "y": 3}, []).assignment == {"paint": "no", "y": 3}
    assert "secret = 4" in scenario.present(SOLVED, []).text
    assert "not two" not in public_view.present({}, south.subjects).text
    assert scenario.present({}, south.subjects).conflict[0] == "not two"


def test_the_workshop_example_has_a_solution(read, examples):
    solution = {
        "venue": {"day": "thu", "room": "hall", "fee": 440},
        "trainers": {"guests": 24, "helpers": 3},
        "catering": {"menu": "buffet", "cooks": 2},
    }
    assignment = {name: value for own in solution.values() for name, value in own.items()}
    assert read(examples / "workshop.yaml").violations(assignment, solution) == []


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("1..3", "3..1", "line 4: the range 3..1 of 'x' is empty"),
        ("1..3", "[]", "line 4: x has an empty domain"),
        ("1..3", "1-3", "line 4: the domain of 'x' is '1-3'; write it like 1..5"),
        ("1..3", "[1-3]", "line 4: a value of 'x' is '1-3'; write an integer, a range"),
        ("1..3", "[true, false]", "line 4: a value of 'x' is 'true'"),
        ("1..3", "[1.5]", "line 4: a value of 'x' must be an integer"),
        ("1..3", "[1, one]", "line 4: 'x' mixes numbers with symbols such as 'one'"),
        ("1..3", "1..9999999999", "line 4: the values of x must be within"),
        ("{y:", "{x:", "line 8: north already has a variable named 'x'"),
        ("secret >", "secrt >", "line 6: in 'x + y == 4 and secrt > x': column 16: unknown"),
        ("require:", "requires:", "line 10: unknown key 'requires' in a constraint (did you"),
        (", require: y != 2", "", "line 10: a constraint has either 'require', or"),
        ("variables: [paint, y], ", "", "line 11: a constraint has either"),
        ("[paint, y]", "[paint, z]", "line 11: unknown variable 'z'"),
        ("[red, 3]", "[red]", "line 11: the row has 1 values for 2 variables"),
        ("[red, 3]", "[red, red]", "line 11: the value of 'y' must be an integer"),
        (PROBLEM, "kind: constraints\nagents: {}", "line 2: no agent has a variable"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, right, wrong, message):
    assert message in refusal(PROBLEM.replace(right, wrong))
