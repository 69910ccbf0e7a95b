"""What `accord change` does to a swarm folder."""

import json
import shutil

import pytest
import yaml

from accord.agents.runtime.folders.folder import read_agent, read_convener
from accord.cli.main import main

from support.commands import EXAMPLES
from support.parties import split

SALES = "agents/sales/agent.json"
ALWAYS = {"convener/convener.json", "split.json"}
ALL_DAY = [{"start": "2027-03-01T00:00:00Z", "end": "2027-03-02T00:00:00Z"}]


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_text() for path in paths}


@pytest.fixture
def change(folder, problem, tmp_path):
    """Changes to the problem with one text replaced. Gives the exit code and the changed files."""

    def run(old, new, *options):
        edited, before = tmp_path / "edited.yaml", contents(folder)
        edited.write_text(problem.read_text().replace(old, new))
        code = main(["change", str(folder), str(edited), *options])
        return code, {name for name, _ in contents(folder).items() ^ before.items()}

    return run


def book_all_day(folder):
    fields = json.loads((folder / SALES).read_text())
    fields["brief"]["person"]["busy"] = ALL_DAY
    (folder / SALES).write_text(json.dumps(fields))


def test_only_the_input_that_differs_is_rewritten(change, folder):
    assert change("", "") == (0, set())
    assert change("10:17", "10:45") == (0, {SALES, *ALWAYS})
    assert read_convener(folder / "convener")[2:4] == (1, {"design": 0, "sales": 1})
    assert read_agent(folder / "agents/sales").revision == 1


def test_a_partys_edit_survives_other_changes_and_pins_and_yields_to_force_alone(change, folder):
    book_all_day(folder)
    own = read_agent(folder / "agents/sales").agent_input
    assert change("09:00/09:30", "09:00/09:15") == (0, {"agents/design/agent.json", *ALWAYS})
    assert SALES in change("", "", "--pin", "kickoff=2027-03-01T09:30")[1]
    stored = read_agent(folder / "agents/sales")
    assert (stored.agent_input, stored.pins) == (own, {"kickoff": "2027-03-01T09:30"})
    assert change("10:17", "10:45") == (2, set())
    assert change("10:17", "10:45", "--force")[0] == 0
    assert read_agent(folder / "agents/sales").agent_input != own


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("[design]", "[nobody]"), "nobody"),
        (("", "", "--pin", "lunch=3"), "cannot pin 'lunch'"),
        (("", "", "--pin", "kickoff=noon"), "cannot pin 'kickoff'"),
        (("10:17", "10:45", "--pin", "kickoff"), "without --broker"),
        (("10:17", "10:45", "--event", "x"), "no event 'x'"),
    ],
)
def test_a_bad_change_writes_nothing(arguments, cause, change, capsys):
    assert change(*arguments) == (2, set())
    assert cause in capsys.readouterr().err


def test_a_folder_that_went_to_another_machine_is_written_anew(change, folder):
    shutil.rmtree(folder / "agents")
    assert change("10:17", "10:45") == (0, {SALES, *ALWAYS})
    assert read_agent(folder / "agents/sales").disclose == "nogoods"


def test_joiners_gain_access_and_leavers_lose_it_and_keep_their_files(change, folder, capsys):
    with (folder / "broker/acl").open("a") as acl:
        acl.write("user monitor\ntopic read $SYS/#\n")
    before = contents(folder)
    _, changed = change("sales", "Design")
    joiner = {"agents/Design~2/agent.json", "agents/Design~2/password"}
    assert changed == {*joiner, *ALWAYS, "broker/acl", "broker/passwords", "docker-compose.yml"}
    after, advice = contents(folder), capsys.readouterr().err
    assert "SIGHUP" in advice
    assert "agents/Design~2' --broker" in advice
    old, new = (set(files["broker/passwords"].split()) for files in (before, after))
    assert [line.split(":")[0] for line in (*old - new, *new - old)] == ["sales", "Design"]
    assert "sales" not in after["broker/acl"]
    assert "user monitor\ntopic read $SYS/#\nuser Design\n" in after["broker/acl"]
    services = yaml.safe_load(after["docker-compose.yml"])["services"]
    assert services["convener"]["depends_on"] == ["agent-design", "agent-design-2"]
    assert "agents/sales/password" in change("", "")[1]


def test_an_edited_compose_file_is_left_alone(change, folder, capsys):
    (folder / "docker-compose.yml").write_text("mine")
    assert "docker-compose.yml" not in change("sales", "legal")[1]
    assert "update its services" in capsys.readouterr().err


def test_a_compose_file_of_the_first_release_counts_as_unedited(change, folder):
    path = folder / "docker-compose.yml"
    path.write_text(path.read_text().replace("eclipse-mosquitto:2.0}", "eclipse-mosquitto:2}"))
    assert "eclipse-mosquitto:2}" in path.read_text()
    assert "docker-compose.yml" in change("sales", "legal")[1]
    assert "eclipse-mosquitto:2.0}" in path.read_text()


def test_a_scripted_event_brings_its_pins(tmp_path, capsys):
    problem = EXAMPLES / "changing-week.yaml"
    folder = split(tmp_path / "swarm", problem)
    assert "before its events" in capsys.readouterr().out
    assert main(["change", str(folder), str(problem), "--event", "design loses Monday noon"]) == 0
    assert read_agent(folder / "agents/sales").pins == {"kickoff": "2027-03-01T10:00"}


def test_under_a_pin_no_agent_breaks_symmetries(problems, tmp_path):
    folder = split(tmp_path / "swarm", *problems["dimacs"])

    def cliques():
        return [read_agent(directory).agent_input.clique for directory in folder.glob("agents/*")]

    assert any(cliques())
    assert main(["change", *map(str, [folder, *problems["dimacs"]]), "--pin", "v1=2"]) == 0
    assert not any(cliques())
