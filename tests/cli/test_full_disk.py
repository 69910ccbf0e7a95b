"""A disk that fills up. A limit on the size of files fails a write in the same place."""

import json
import os
import resource
from pathlib import Path

import pytest

from support.commands import PLAIN_WEEK, accord
from support.needs import need
from support.parties import split
from support.soak import sized


def with_room_for(size):
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        # Python would keep the bytecode that it has cut short, and fail on it ever after.
        "env": {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
    }


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("room", sized([300], soak=[0, 300]))
def test_the_answer_is_printed_and_earlier_files_stay_whole(room, tmp_path):
    names = ["a.json", "a.ics", "a.html", "a.rec"]
    for name in names:
        (tmp_path / name).write_text("accord recording 1\nof an earlier run")
    before = contents(tmp_path)
    files = ["--out", "a.json", "--out", "a.ics", "--report", "a.html", "--record", "a.rec"]
    done = accord("solve", PLAIN_WEEK, "--json", *files, cwd=tmp_path, **with_room_for(room))
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "solved")
    assert [
        name for name in names if f"cannot write {name}: File too large" in done.stderr
    ] == names
    assert contents(tmp_path) == before


def test_a_file_that_fits_is_written_after_one_that_does_not(tmp_path):
    files = ["--out", "a.svg", "--out", "a.txt"]
    done = accord(
        "solve", PLAIN_WEEK, "--transport", "sim", *files, cwd=tmp_path, **with_room_for(3000)
    )
    assert done.returncode == 1
    assert contents(tmp_path) == {tmp_path / "a.txt": done.stdout.encode()}


def test_a_recording_that_is_finished_leaves_no_copy_of_the_earlier_one(tmp_path):
    (tmp_path / "a.rec").write_text("accord recording 1\n")
    (tmp_path / "a.rec").chmod(0o600)
    assert accord("solve", PLAIN_WEEK, "--record", "a.rec", cwd=tmp_path).returncode == 0
    (recording,) = tmp_path.iterdir()
    assert (recording.name, recording.stat().st_mode & 0o777) == ("a.rec", 0o600)
    assert b"/convener/hello" in recording.read_bytes()


@pytest.mark.parametrize("has_earlier", [True, False])
def test_a_split_that_does_not_fit_changes_nothing(has_earlier, tmp_path):
    whole = split(tmp_path / ("swarm" if has_earlier else "other"), PLAIN_WEEK)
    largest = max(len(data) for data in contents(whole).values() if data)
    before = contents(tmp_path)
    for room in (0, largest - 100):
        options = ["--out", tmp_path / "swarm", "--force"]
        done = accord("split", PLAIN_WEEK, *options, **with_room_for(room))
        assert done.returncode == 1
        assert done.stderr.startswith(f"accord: error: cannot write {tmp_path / 'swarm'}/")
        assert contents(tmp_path) == before


def test_full_standard_output_is_an_error_and_the_files_are_written(tmp_path):
    need(Path("/dev/full").exists(), "/dev/full")
    options = ["--transport", "sim", "--out", tmp_path / "a.json"]
    with Path("/dev/full").open("w") as full:
        done = accord("solve", PLAIN_WEEK, *options, stdout=full)
    assert done.returncode == 1
    assert done.stderr == "accord: error: cannot write standard output: No space left on device\n"
    assert json.loads((tmp_path / "a.json").read_text())["status"] == "solved"
