"""Fixtures for a small problem, its swarm folder, and a broker and parties that run it."""

import pytest

from support.commands import ROOT
from support.parties import Swarm, split

# The first release wrote the folders, results and recording there. They are never written again.
VERSION_1 = ROOT / "tests" / "swarm" / "version1"
PROBLEMS = {
    "meetings": [VERSION_1 / "meetings.yaml"],
    "constraints": [VERSION_1 / "constraints.yaml"],
    "csplib046": [VERSION_1 / "csplib046.txt"],
    "dimacs": [VERSION_1 / "dimacs.col", "--colors", 3, "--agents", 2],
    "optimising": [VERSION_1 / "optimising.yaml"],
    "dcop": [VERSION_1 / "dcop.yaml"],
    "rooms": [VERSION_1 / "rooms.yaml"],
    "schedule": [VERSION_1 / "schedule.yaml"],
    "robots": [VERSION_1 / "robots.yaml"],
    "flexible-plan": [VERSION_1 / "flexible-plan.yaml"],
    "factored": [VERSION_1 / "pddl" / "factored"],
    "planning": sorted(VERSION_1.glob("pddl/planning/*")),
    **{
        model: [*sorted(VERSION_1.glob(f"pddl/{model}/*")), "--model", "timelines"]
        for model in ("blocks", "satellites", "trucks")
    },
}


@pytest.fixture
def problems():
    """By scenario, the arguments that name a small problem."""
    return PROBLEMS


@pytest.fixture(params=PROBLEMS)
def kind(request):
    return request.param


@pytest.fixture
def version_1():
    return VERSION_1


@pytest.fixture
def problem():
    """Between `design` and `sales`."""
    return VERSION_1 / "meetings.yaml"


@pytest.fixture
def folder(problem, tmp_path):
    """Without joint propagation, the search begins as soon as all agents have said hello."""
    return split(tmp_path / "swarm", problem, "--disclose", "nogoods")


@pytest.fixture
def broker(start_broker, folder):
    return start_broker(folder)


@pytest.fixture
def swarm(folder, broker):
    with Swarm(folder, broker.url) as parties:
        yield parties
