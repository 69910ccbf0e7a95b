"""What the first release wrote, every later one must read."""

import json
import shutil
from pathlib import Path

import pytest

from accord.agents.runtime.folders.folder import read_agent, read_convener
from accord.cli.main import main
from accord.scenarios import stored
from accord.scenarios.results.outcomes import public_result

from support.parties import simulate
from support.wire_numbers import FIRST_KINDS

LATER = Path(__file__).with_name("later")
"""Folders of the kinds of agent input that the first release lacks. None is written again."""


@pytest.fixture
def old_result(version_1, kind):
    return json.loads((version_1 / "results.json").read_text())[kind]


@pytest.fixture
def check(problems, kind, tmp_path):
    def check(*results):
        arguments = ["check", *problems[kind]]
        for number, result in enumerate(results):
            (tmp_path / f"{number}.json").write_text(json.dumps(result))
            arguments += ["--result", tmp_path / f"{number}.json"]
        return main(list(map(str, arguments)))

    return check


async def test_a_folder_opens_and_solves(version_1, kind, old_result, check):
    outcome = await simulate(version_1 / kind)
    public_view = read_convener(version_1 / kind / "convener").public_view
    public = public_result(public_view, outcome, 0)
    assert (public.status, public.objective) == (old_result["status"], old_result.get("objective"))
    results = [json.loads(public.to_json())]
    for directory in version_1.glob(f"{kind}/agents/*"):
        stored = read_agent(directory)
        subproblem = stored.pinned_input(directory).build()
        # A subproblem with stages lists no variables, and adds something only to a plan that is
        # private.
        held = (
            outcome.values if subproblem.stages and public.solution is None else subproblem.domains
        )
        if not held:
            continue
        own = stored.agent_input.present({name: outcome.values[name] for name in held})
        results.append({"status": "solved", "assignment": own.assignment})
    assert check(*results) == 0


def test_a_result_passes_its_check(old_result, check):
    assert check(old_result) == 0


def test_every_stored_kind_has_a_folder(version_1):
    def kinds(name, key):
        paths = (*version_1.rglob(name), *LATER.rglob(name))
        return {json.loads(path.read_text())[key]["kind"] for path in paths}

    assert kinds("agent.json", "brief") == stored.stored_agent_inputs().keys()
    assert kinds("convener.json", "outline") == stored.stored_public_views().keys()


async def test_a_folder_with_arrays_and_timelines_opens_and_solves():
    outcome = await simulate(LATER / "lift")
    result = public_result(read_convener(LATER / "lift/convener").public_view, outcome, 0)
    assert (result.status, result.objective) == ("optimal", 3)


def test_a_folder_takes_a_change(version_1, tmp_path):
    folder = shutil.copytree(version_1 / "robots", tmp_path / "swarm")
    problem = tmp_path / "robots.yaml"
    problem.write_text((version_1 / "robots.yaml").read_text().replace("[2, 0]}", "[1, 1]}"))
    assert main(["change", str(folder), str(problem)]) == 0
    assert read_convener(folder / "convener").revisions == {"east": 0, "west": 1}


def test_a_recording_with_a_message_of_every_kind_is_replayed(version_1, capsys):
    kinds = (f"--kind={kind}" for kind in FIRST_KINDS)
    assert main(["watch", "--replay", str(version_1 / "messages.rec"), "--json", *kinds]) == 0
    events = map(json.loads, capsys.readouterr().out.splitlines())
    assert sorted(event["kind"] for event in events) == sorted(FIRST_KINDS)


def test_a_field_that_the_first_release_lacks_is_stored_only_where_it_matters(version_1):
    """An agent of that release refuses a folder with a field that it does not know."""
    later = {"dimacs": "has_pins", "dcop": "is_rounded", "planning files": "repeated"}
    later["meetings"] = "privacy_cap"
    inputs = [read_agent(path.parent).agent_input for path in version_1.rglob("agent.json")]
    assert later.keys() <= {each.kind for each in inputs}
    for each in inputs:
        assert f'"{later.get(each.kind)}"' not in json.dumps(each.to_data())
