"""A quick sample of the published instances, over MQTT. `benchmarks/` runs them all."""

import pytest

from support.commands import solved
from support.soak import sized


@pytest.mark.parametrize(("instance", "status"), [(1, "solved"), (25, "infeasible")])
def test_csplib_verdicts_are_the_published_ones(shared_data, instance, status):
    assert (
        solved(shared_data / "meetings/instances.md", "--instance", instance, "--explain", 0)[
            "status"
        ]
        == status
    )


@pytest.mark.parametrize(
    ("graph", "chromatic"), [("myciel3", 4), *sized([], soak=[("queen5_5", 5)])]
)
def test_a_graph_needs_its_chromatic_number(shared_data, graph, chromatic):
    arguments = (shared_data / f"coloring/{graph}.col", "--agents", 4, "--colors")
    assert solved(*arguments, chromatic)["status"] == "solved"
    assert solved(*arguments, chromatic - 1)["status"] == "infeasible"


def test_many_agents_share_a_few_processes(shared_data):
    result = solved(shared_data / "weeks/week-48.yaml", "--processes", 3)
    assert result["status"] == "solved"
    assert (result["stats"]["agents"], result["stats"]["processes"]) == (48, 3)
