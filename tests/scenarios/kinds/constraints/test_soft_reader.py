import pytest

WEIGHTED = """kind: constraints
maximize: {expression: 10 * x, agent: south}
agents:
  north:
    variables: {x: 1..3, paint: [red, "7"]}
    constraints:
      - {prefer: x < 3, weight: 1/3}
      - {cost: 6 // y, factor: 0.25}
      - {variables: [paint], utilities: {7: 1e2}, default: -1}
  south:
    variables: {y: 0..2}
    constraints:
      - {utility: y}
      - {variables: [x, paint], costs: [[3, 7, 5], [1, red, 2]]}
      - {prefer: y == 1}
"""
FUZZY = """kind: constraints
scale: [0, low, high, 1]
leximin: false
agents:
  north:
    variables: {x: 1..3}
    constraints:
      - {prefer: x < 3, priority: low}
      - {name: taste, variables: [x], degrees: {2: low, 3: 1}}
"""


@pytest.mark.parametrize(
    ("goal", "objective"),
    [
        ("maximize: {expression: 10 * x, agent: south}", 1499 / 12),
        ("maximize: 10 * x", 1499 / 12),
        ("minimize: 10 * x", -779 / 12),
        ("", -1139 / 12),
        ("maximize:", 1139 / 12),
        ("maximize: {aggregate: worst-agent}", -4),
        ("minimize: {aggregate: worst-agent}", 4),
    ],
)
def test_costs_and_utilities_count_in_the_sense_of_the_goal(read, goal, objective):
    """North has 100 - 1/3 - 3/4, and south 2 - 5 - 1."""
    scenario = read(WEIGHTED.replace("maximize: {expression: 10 * x, agent: south}", goal))
    assert scenario.objective({"x": 3, "paint": "7", "y": 2}, None) == objective


def test_values_that_leave_a_cost_undefined_are_no_solution(read):
    assert read(WEIGHTED).violations({"x": 3, "paint": "7", "y": 0}, None) == [
        "north: 6 // y has no value when y = 0"
    ]


def test_degrees_keep_their_spelling_and_the_lowest_is_a_violation(read):
    scenario = read(FUZZY)
    assert [scenario.objective({"x": x}, None) for x in (2, 3)] == ["low", "high"]
    assert scenario.violations({"x": 1}, None) == ["taste does not hold when x = 1"]
    assert scenario.present({}, scenario.agent_inputs()[0].build().subjects).conflict == ["taste"]


def test_costs_stay_with_the_agent_that_brought_them(read):
    scenario = read(WEIGHTED.replace("weight: 1/3", "weight: 4321"))
    north, south = (agent_input.to_json() for agent_input in scenario.agent_inputs())
    assert str(4 * 4321) in north
    assert "4321" not in (others := south + scenario.public_view().to_json())
    assert str(4 * 4321) not in others


def test_the_examples_have_the_optima_that_the_manual_gives(read, judged, examples):
    def objectives(name):
        scenario = read(examples / name)
        answers = (scenario.present(values, []) for values, holds in judged(scenario) if holds)
        return [scenario.objective(answer.assignment, None) for answer in answers]

    assert min(objectives("shared-van.yaml")) == 20
    best = min(objectives("team-dinner.yaml"), key=lambda counts: list(counts.values()))
    assert best == {"low": 0, "medium": 0, "high": 3}


@pytest.mark.parametrize(
    ("text", "right", "wrong", "message"),
    [
        (WEIGHTED, "1/3", "1/0", "line 7: the weight must be a number such as 2, 0.5 or 1/3"),
        (WEIGHTED, "1/3", ".inf", "line 7: the weight must be a number"),
        (WEIGHTED, "1/3", "1e999", "line 7: in 'x < 3': a weight must be finite"),
        (WEIGHTED, "1/3", "-1", "line 7: in 'x < 3': a weight cannot be negative"),
        (WEIGHTED, "1/3", "1e12", "line 7: in 'x < 3': the costs can add up to 1e+12 in steps"),
        (WEIGHTED, "weight: 1/3", "priority: low", "line 7: in 'x < 3': priorities and degrees"),
        (WEIGHTED, "prefer: x", "require: x", "line 7: 'weight' does not go with 'require'; write"),
        (WEIGHTED, "factor:", "weight:", "line 8: 'weight' does not go with 'cost'"),
        (WEIGHTED, "{7: 1e2}", "{blue: 1}", "line 9: row ('blue',): no variable has the symbol"),
        (WEIGHTED, "[3, 7, 5]", "[3, 7]", "line 14: a row has a value for each variable, and then"),
        (WEIGHTED, "[3, 7, 5]", "[1, red, 5]", "line 14: the row [1, 'red'] is listed twice"),
        (WEIGHTED, "agent: south", "agent: east", "line 2: in 'maximize': unknown agent 'east'"),
        (WEIGHTED, "agent: south", "aggregate: max", "aggregate is sum or worst-agent, not 'max'"),
        (WEIGHTED, "agent: south", "aggregate: worst-agent", "an expression has no worst agent"),
        (WEIGHTED, "{expression: 10 * x, agent: south}", "worst-agent", "{aggregate: worst-agent}"),
        (WEIGHTED, "maximize", "maximise", "(did you mean 'maximize'?)"),
        (WEIGHTED, "agents:", "minimize: y\nagents:", "line 3: a problem has one goal, but here"),
        (WEIGHTED, "agents:", "leximin: true\nagents:", "line 3: 'leximin' needs a 'scale'"),
        (FUZZY, "false", "maybe", "line 3: leximin must be true or false"),
        (FUZZY, "low, high, ", "", "line 2: a scale needs from 3 to 101 degrees, not 2"),
        (FUZZY, "low, high", "low, low", "line 2: the scale has the degree 'low' twice"),
        (FUZZY, "priority: low", "priority: lw", "'lw' is not on the scale (did you mean 'low'?)"),
        (FUZZY, ", priority: low", "", "line 8: in 'x < 3': in a problem with a scale, a soft"),
        (FUZZY, "priority: low", "weight: 2", "line 8: in 'x < 3': a problem with a scale cannot"),
        (FUZZY, "3: 1", "3: 2", "line 9: row (3,): the degree '2' is not on the scale, which is"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, text, right, wrong, message):
    assert message in refusal(text.replace(right, wrong))
