"""`--search` and `search=` reach the agents' engines."""

import pytest

import accord
from accord.core.settings import Search
from accord.core.solver.engines import native

from support import commands

WORKSHOP = commands.EXAMPLES / "workshop.yaml"


def test_every_agent_searches_as_the_script_says(monkeypatch, tmp_path):
    searches = tmp_path / "searches"  # the agents are in another process

    class Recording(native.NativeEngine):
        def __init__(self, seed, search):
            with searches.open("a") as file:
                print(search, file=file)
            super().__init__(seed, search)

    monkeypatch.setattr(native, "NativeEngine", Recording)
    problem = accord.load(WORKSHOP)
    result = accord.solve(problem, search="fc,lcv", disclose="nogoods", transport="sim")
    assert accord.check(problem, result) == []
    assert set(searches.read_text().splitlines()) == {str(Search("fc", values="lcv"))}


@pytest.mark.parametrize("search", ["bt", "backmarking,chronological,min-width", "fc,min-width"])
def test_a_swarm_proves_the_same_optimum_with_any_search(search):
    problem = accord.load(commands.EXAMPLES / "courses.yaml")
    result = accord.solve(problem, search=search, transport="sim")
    assert [(step.status, step.objective) for _, step in result.steps] == [("optimal", "high")] * 2


def test_the_command_refuses_a_search_for_the_compiled_engine():
    done = commands.accord("solve", WORKSHOP, "--search", "fc", "--engine", "pumpkin")
    assert done.returncode == 2
    assert "native engine" in done.stderr
