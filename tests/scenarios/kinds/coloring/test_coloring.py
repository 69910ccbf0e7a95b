import random
from itertools import combinations, product

import pytest

from accord.scenarios.kinds.partition import partition

PENTAGON = "c a cycle\np edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n"
REVERSED = "e 2 1\ne 3 2\ne 4 3\ne 5 4\ne 1 5\n"


@pytest.mark.parametrize("agents", [1, 2, 5])
@pytest.mark.parametrize("colors", [1, 2, 3, 4])
def test_colourings_of_a_cycle_number_as_its_chromatic_polynomial(read, judged, colors, agents):
    scenario = read(PENTAGON, colors=colors, agents=agents)
    count = 0
    for values, holds in judged(scenario):
        answer = scenario.present(values, [])
        valid = not scenario.violations(answer.assignment, answer.solution)
        assert valid or not holds
        count += valid
    assert count == (colors - 1) ** 5 - (colors - 1)


def random_graph(seed):
    rng = random.Random(seed)
    edges = [edge for edge in combinations(range(1, 6), 2) if rng.random() < 0.3 + seed % 7 / 10]
    text = f"p edge 5 {len(edges)}\n" + "".join(f"e {u} {v}\n" for u, v in edges)
    return text, edges, rng.randint(1, 5)


def colourable(vertices, edges, colors):
    inner = [(vertices.index(u), vertices.index(v)) for u, v in edges if {u, v} <= set(vertices)]
    colourings = product(range(colors), repeat=len(vertices))
    return any(all(each[u] != each[v] for u, v in inner) for each in colourings)


@pytest.mark.parametrize("seed", range(21))
def test_without_a_number_of_colours_the_least_cost_is_the_chromatic_number(read, judged, seed):
    text, edges, agents = random_graph(seed)
    scenario = read(text, agents=agents)
    tiers = [tier for agent_input in scenario.agent_inputs() for tier in agent_input.build().tiers]
    assert [tier.aggregate for tier in tiers] == ["max"] * agents
    scores = set()
    for values in (values for values, holds in judged(scenario) if holds):
        highest = max(cost.value(values) for tier in tiers for cost in tier.costs)
        scores.add(score := scenario.public_view().score([highest]))
        assert score == scenario.objective(values, None)
    assert min(scores) == next(k for k in range(1, 6) if colourable((1, 2, 3, 4, 5), edges, k))


@pytest.mark.parametrize("colors", [2, 3, 4])
@pytest.mark.parametrize("seed", range(14))
def test_numbering_the_colours_refutes_no_subset_that_can_be_coloured(read, seed, colors):
    text, edges, agents = random_graph(seed)
    agent_inputs = read(text, colors=colors, agents=agents).agent_inputs()
    rules = [rule.constraint for agent_input in agent_inputs for rule in agent_input.build().rules]
    for kept in (kept for size in range(1, 6) for kept in combinations(range(1, 6), size)):
        names = [f"v{vertex}" for vertex in kept]
        inner = [rule for rule in rules if set(rule.scope) <= set(names)]
        assert colourable(kept, edges, colors) == any(
            all(rule.holds(dict(zip(names, each, strict=True))) for rule in inner)
            for each in product(range(colors), repeat=len(kept))
        )


def test_a_triangle_is_left_with_one_of_its_six_colourings(read, judged):
    scenario = read("p edge 3 3\ne 1 2\ne 2 3\ne 1 3", colors=3, agents=3)
    assert sum(holds for _, holds in judged(scenario)) == 1


def test_a_wasteful_colouring_is_valid_and_pays_for_the_colours_that_it_skips(read):
    scenario = read(PENTAGON)
    answer = scenario.present({"v1": 0, "v2": 1, "v3": 0, "v4": 1, "v5": 4}, [])
    assert scenario.violations(answer.assignment, answer.solution) == []
    assert scenario.objective(answer.assignment, answer.solution) == 5
    assert read(PENTAGON, colors=5).objective(answer.assignment, answer.solution) is None


def test_a_result_checks_out_however_the_vertices_were_shared(read):
    values = {"v1": 0, "v2": 1, "v3": 0, "v4": 1, "v5": 2}
    answer = read(PENTAGON, colors=3, agents=2).present(values, [])
    assert answer.solution == {"0": ["v1", "v3"], "1": ["v2", "v4"], "2": ["v5"]}
    assert read(PENTAGON, colors=3).violations(answer.assignment, answer.solution) == []


def test_a_self_loop_is_infeasible(read, judged):
    assert {holds for _, holds in judged(read("p edge 2 1\ne 2 2", colors=3))} == {False}


def test_an_agent_knows_the_edges_at_its_vertices_and_one_agent_enforces_each(read, examples):
    scenario = read(examples / "petersen.col", colors=3)
    agent_inputs = scenario.agent_inputs()
    assert len(agent_inputs) == 8
    assert (
        sorted(edge for agent_input in agent_inputs for edge in agent_input.edges) == scenario.edges
    )
    for agent_input in agent_inputs:
        touching = {edge for edge in scenario.edges if set(edge) & set(agent_input.vertices)}
        assert {*agent_input.edges, *agent_input.delegated} == touching


def test_parts_are_balanced_and_keep_neighbours_together():
    triangles = [(1, 3), (3, 5), (1, 5), (2, 4), (4, 6), (2, 6)]
    assert partition(6, triangles, 2) == [[1, 3, 5], [2, 4, 6]]
    shares = partition(11, triangles, 4)
    assert [len(share) for share in shares] == [3, 3, 3, 2]
    assert sorted(vertex for share in shares for vertex in share) == list(range(1, 12))


@pytest.mark.parametrize("again", ["", REVERSED])
@pytest.mark.parametrize("declared", [5, 10])
def test_edges_may_be_listed_and_counted_once_or_twice(read, declared, again):
    text = PENTAGON.replace("5 5", f"5 {declared}") + again
    assert read(text, colors=3) == read(PENTAGON, colors=3)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PENTAGON, {"colors": 0}, "--colors must be from 1 to"),
        (PENTAGON, {"agents": 6}, "--agents must be from 1 to the 5 vertices, not 6"),
        (PENTAGON, {"instance": 1}, "--instance does not apply to the dimacs format"),
        (PENTAGON[:-6], {}, "line 2: 5 edges are declared but 4 follow; is the file cut short?"),
        ("p edge 4 4\ne 1 2\ne 2 3\n", {}, "cut short"),
        (PENTAGON[:-2], {}, "line 7: expected an edge 'e U V', found 'e 5'"),
        (PENTAGON + "e 0 1", {}, "line 8: vertex 0 is not in 1..5"),
        ("e 1 2\n", {}, "line 1: expected 'p edge VERTICES EDGES', found 'e 1 2'"),
        ("p edge 999999 0", {}, "line 1: a graph has from 1 to 100,000 vertices"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, text, options, message):
    assert message in refusal(text, **{"colors": 3} | options)
