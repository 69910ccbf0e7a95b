import json
import runpy
import subprocess
import sys

import psutil
import pytest

from support.commands import ROOT

sys.path.append(str(ROOT / "benchmarks"))

import company_week
import headlines
import run
import suites
from journal import Journal, revision_of
from measure import Measurement, measure, measure_with_memory
from summary import Ratios, growth, row, summary

SCRIPTS = [path for path in (ROOT / "benchmarks").glob("*.py") if "def main(" in path.read_text()]


@pytest.mark.parametrize("script", sorted(SCRIPTS), ids=lambda path: path.stem)
def test_a_benchmark_still_finds_all_that_it_imports(script, monkeypatch):
    monkeypatch.syspath_prepend(script.parent)
    assert callable(runpy.run_path(str(script))["main"])


@pytest.fixture
def commands(monkeypatch):
    """Solvers that take as many seconds as the case says, and the order in which they ran."""
    ran = []

    def pretend(command):
        is_peer, seed = "--model" in command, int(command[command.index("--seed") + 1])
        seconds = 1 if is_peer else int(command[command.index("--timeout") - 1]) + seed
        ran.append(("peer" if is_peer else "own", seed))
        result = {"status": "solved", "stats": {"wall_s": seconds / (10 if is_peer else 2)}}
        if not is_peer:
            result["stats"]["agents"], result["disclosed"] = 5, "answer"
        if seed == 2 and seconds > 3:
            result |= {"disclosed": "nogoods", "climbed": {"a": "nogoods", "b": "nogoods"}}
        return Measurement(json.dumps(result), "", seconds, 100 * seconds)

    monkeypatch.setattr(run, "warm_up", lambda solver: None)
    monkeypatch.setattr(run, "measure", pretend)
    monkeypatch.setattr(run, "measure_with_memory", pretend)
    return ran


def compare(journal, seeds=3, options=(), feasible=True):
    cases = [suites.Case(f"case-{n}", [str(n)], feasible, model="week") for n in (1, 7)]
    return list(run.compared("tiny", cases, ["accord", "cp-sat"], seeds, journal, options))


def test_the_solvers_take_turns_and_share_a_row(commands):
    pairs = compare(Journal(None, ""))
    turns = [("own", 0), ("peer", 0), ("peer", 1), ("own", 1), ("own", 2), ("peer", 2)]
    assert commands == turns * 2
    assert row(pairs[1]).startswith(
        "| case-7 | accord | solved | nogoods, 2 of 5 | solved"
        " | 8.00 | 1.00 | 8.0 | 4.000 | 0.100 | 40.0 | 900 | 100 |"
    )
    assert Ratios.of(pairs, "seconds") == pytest.approx((4, 5, 8))
    assert (
        "| tiny | accord | 2 of 2 | 2 | 1 | 4.00 | 4.0 | 5.0 | 8.0 | 2.000 | 20.0 | 25.0 | 40.0 |"
        in summary(pairs)
    )
    assert "after 8.0 s, in 900 MB. That is 4.0 times the command of case-1" in next(growth(pairs))


def test_a_wrong_verdict_ends_the_run(commands):
    with pytest.raises(SystemExit, match="case-1: accord gives a wrong verdict: solved"):
        compare(Journal(None, ""), feasible=False)


def test_a_run_resumes_only_with_the_same_code_and_options(commands, tmp_path):
    log = tmp_path / "runs.jsonl"
    first = compare(Journal(log, "one"), seeds=1)
    commands.clear()
    assert compare(Journal(log, "one"), seeds=1) == first
    assert commands == []
    compare(Journal(log, "one"), seeds=1, options=["--seal"])
    assert commands == [("own", 0)] * 2
    compare(Journal(log, "two"), seeds=1)
    assert len(commands) == 2 + 4


def test_an_edit_makes_another_revision(tmp_path):
    def git(*words):
        identity = ["-c", "user.name=a", "-c", "user.email=a@example.org"]
        subprocess.run(["git", *identity, *words], cwd=tmp_path, check=True, capture_output=True)

    git("init")
    assert revision_of(tmp_path) != revision_of(tmp_path)
    (tmp_path / "code").write_text("one")
    git("add", "code")
    git("commit", "-m", "One")
    committed = revision_of(tmp_path)
    assert revision_of(tmp_path) == committed
    (tmp_path / "code").write_text("two")
    assert revision_of(tmp_path) != committed


def test_both_solvers_schedule_a_generated_week(monkeypatch, tmp_path):
    monkeypatch.setattr(suites, "OUTPUT", tmp_path)
    monkeypatch.setattr(run, "warm_up", lambda solver: None)
    monkeypatch.setattr(run, "measure_with_memory", measure)
    cases = [suites.generated_week(24, timeout=60)]
    [([own], [peer])] = run.compared("scale", cases, ["accord", "cp-sat"], 1, Journal(None, ""))
    assert (own.status, own.agents, peer.status) == ("solved", 24, "solved")
    assert 0 < own.solving < own.seconds
    assert 0 < peer.solving < peer.seconds
    assert company_week.week(24) == (tmp_path / "company-24.yaml").read_text()


def test_the_memory_of_a_short_command_includes_its_children():
    holder = "import time; held = b'x' * 50_000_000; time.sleep(0.5)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {holder!r}])"
    assert 50 < measure_with_memory([sys.executable, "-c", parent]).megabytes < 100


def test_a_part_that_overruns_or_fails_says_so_and_the_rest_go_on():
    def overrun(bench):
        return measure([sys.executable, "-c", "import time; time.sleep(200)"]).output

    figures = {
        "slow": overrun,
        "wrong": lambda _: sys.exit("a wrong\nverdict"),
        "good": lambda _: "7",
    }
    parts = {
        name: headlines.Part(name, each, None, 0.2 if each is overrun else 60)
        for name, each in figures.items()
    }
    before = psutil.Process().children()
    assert list(headlines.measured(parts, None)) == [
        ("slow", "NOT MEASURED: its time ran out. Run again to resume.", False),
        ("wrong", "FAILED: a wrong verdict", False),
        ("good", "7", True),
    ]
    assert set(psutil.Process().children()) <= set(before)


def test_the_budgets_of_the_quick_form_leave_a_minute_of_twenty():
    assert sum(part.seconds for part in headlines.PARTS.values()) <= 19 * 60


@pytest.mark.parametrize(("script", "words"), [(headlines, []), (run, ["scale", "weeks"])])
def test_missing_data_is_reported_before_any_run(script, words, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(sys, "argv", ["script", *words, "--data", str(tmp_path)])
    with pytest.raises(SystemExit, match="2"):
        script.main()
    output, errors = capsys.readouterr()
    assert not output
    assert f"{tmp_path} lacks" in errors
    assert "make bench DATA=DIR" in errors
