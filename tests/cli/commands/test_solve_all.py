"""`accord solve --all`, and `accord check` on the list that it writes."""

import json
import signal

import psutil
import pytest

from support.commands import EXAMPLES, accord, finished, living, started

SIM = ("--all", "--transport", "sim")


def problem_file(folder, x="1..3", constraint="x < y"):
    agents = {
        "north": {"variables": {"x": x}},
        "south": {"variables": {"y": x}, "constraints": [constraint]},
    }
    (folder / "problem.json").write_text(json.dumps({"kind": "constraints", "agents": agents}))
    return folder / "problem.json"


def test_text_json_and_files_tell_the_same_complete_list(tmp_path):
    problem, saved, text = problem_file(tmp_path), tmp_path / "all.json", tmp_path / "all.txt"
    done = accord("solve", problem, *SIM, "--out", saved, "--out", text)
    assert done.returncode == 0
    assert done.stdout == text.read_text()
    assert done.stdout.count("== solution") == 3
    assert done.stdout.endswith("The list is complete, with 3 solutions.\n")
    fields = json.loads(saved.read_text())
    assert [fields[key] for key in ("version", "complete", "count")] == [1, True, 3]
    pairs = sorted(tuple(each["assignment"].values()) for each in fields["solutions"])
    assert pairs == [(1, 2), (1, 3), (2, 3)]
    assert (fields["disclosed"], sorted(fields["audit"])) == ("nogoods", ["north", "south"])
    assert accord("check", problem, "--result", saved).returncode == 0
    assert "holds a list" in accord("solve", problem, "--previous", saved).stderr


def test_no_private_variable_crosses_the_broker(mosquitto, tmp_path):
    options = ("--all", "--json", "--broker", mosquitto.url, "--record", tmp_path / "run.rec")
    fields = json.loads(accord("solve", EXAMPLES / "workshop.yaml", *options).stdout)
    assert len({each["assignment"]["cooks"] for each in fields["solutions"]}) > 1
    heard = accord("watch", "--replay", tmp_path / "run.rec", "--json").stdout
    assert "asks for a solution with" in heard
    assert "guests" in heard
    assert not any(name in heard for name in ("cooks", "helpers", "menu"))


def test_check_finds_a_wrong_solution_a_repeat_and_a_wrong_count(tmp_path):
    problem, saved = problem_file(tmp_path), tmp_path / "all.json"
    fields = json.loads(accord("solve", problem, *SIM, "--json").stdout)
    fields["solutions"] += [fields["solutions"][1], {"assignment": {"x": 2, "y": 2}}, {}]
    saved.write_text(json.dumps(fields))
    done = accord("check", problem, "--result", saved)
    assert done.returncode == 1
    assert done.stdout.splitlines()[1:] == [
        "  the count is 6, not 3",
        "  solution 4 repeats solution 2",
        "  solution 5: south: x < y does not hold when x = 2, y = 2",
        "  solution 6 has no assignment",
    ]


@pytest.mark.parametrize(
    ("constraint", "options", "code", "status", "complete", "reason"),
    [
        ("x < y", ("--limit", 2), 0, "solved", False, "The limit was reached."),
        ("x < y", ("--timeout", 3), 4, "solved", False, "The time ran out."),
        ("x + y < 0", (), 3, "infeasible", True, None),
    ],
)
def test_the_exit_code_is_0_only_for_what_was_asked(
    constraint, options, code, status, complete, reason, tmp_path
):
    problem = problem_file(tmp_path, "1..100000", constraint)
    done = accord("solve", problem, *SIM, "--json", *options)
    fields = json.loads(done.stdout)
    assert (done.returncode, fields["status"]) == (code, status)
    assert (fields["complete"], fields.get("reason")) == (complete, reason)


@pytest.mark.parametrize("transport", ["sim", "mqtt"])
def test_ctrl_c_loses_no_solution_and_leaves_no_process(transport, tmp_path):
    problem, saved = problem_file(tmp_path, "1..100000"), tmp_path / "all.json"
    with started("solve", problem, "--all", "--transport", transport, "--out", saved) as process:
        while process.stdout.readline() not in ("== solution 20 ==\n", ""):
            pass
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        rest = process.stdout.read()
        assert finished(process).returncode == 130
    fields = json.loads(saved.read_text())
    assert (fields["complete"], fields["count"]) == (False, 20 + rest.count("== solution"))
    assert rest.endswith("and there may be more. The search was stopped.\n")
    assert living(children) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--limit", 3), "needs --all"),
        (("--all", "--limit", 0), "must be a positive integer"),
        (("--all", "--partial"), "only whole solutions"),
        (("--all", "--agenda", "sales"), "--agenda is for one answer"),
        (("--all", "--out", "week.ics"), "must end in .json or .txt"),
    ],
)
def test_options_that_do_not_fit_a_list_are_refused(options, cause, tmp_path):
    done = accord("solve", EXAMPLES / "team-week.yaml", *options, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
