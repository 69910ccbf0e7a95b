"""`accord generate`."""

import hashlib
from collections import Counter
from itertools import combinations

import pytest

import accord
from accord.cli.main import main
from accord.scenarios.generating import Sampler
from accord.scenarios.registry import generators


def generated(folder, kind, *options):
    assert main(["generate", kind, "--out", str(folder / "new"), *map(str, options)]) == 0
    return sorted(path for path in folder.rglob("*") if path.is_file())


def content(paths):
    """Without the comment that repeats the command."""
    lines = (line for path in paths for line in path.read_bytes().splitlines(keepends=True))
    return b"".join(line for line in lines if b"accord generate" not in line)


@pytest.mark.parametrize("kind", generators())
def test_a_small_problem_of_each_kind_is_solved(kind, tmp_path):
    sizes = [f"--{size}={min(usual, 3)}" for size, usual in generators()[kind].sizes.items()]
    sizes += {"csplib046": ["--slots=9"]}.get(kind, [])
    problem = accord.load(*generated(tmp_path, kind, *sizes))
    result = accord.solve(problem, transport="sim", patience=0.01)
    assert accord.check(problem, result) == []


def test_a_seed_always_gives_these_bytes_and_another_gives_others(tmp_path):
    digest = hashlib.sha256()
    for kind in generators():
        one, other = (content(generated(tmp_path / kind / s, kind, "--seed", s)) for s in "12")
        assert one != other
        digest.update(one)
    assert digest.hexdigest()[:16] == "ff1d21fe90c1c7f2"


def test_the_first_line_makes_the_file_again(capsys):
    main(["generate", "dimacs", "--edges", "7", "--seed", "-3"])
    text = capsys.readouterr().out
    main(text.splitlines()[0].split()[2:])
    assert capsys.readouterr().out == text
    assert text.count("\ne ") == 7


@pytest.mark.parametrize(("kind", "file"), [("dimacs", "new"), ("blocks", "new/problem.pddl")])
def test_nothing_is_overwritten_unless_forced(kind, file, tmp_path, capsys):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("mine")
    assert main(["generate", kind, "--out", str(tmp_path / "new")]) == 2
    assert "add --force" in capsys.readouterr().err
    assert content(path for path in tmp_path.rglob("*") if path.is_file()) == b"mine"
    assert b"mine" not in content(generated(tmp_path, kind, "--force"))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("meetings --people 0", "--people is 0, but must be from 1 to 100,000"),
        ("dimacs --vertices 4 --edges 7", "--edges is 7, but can be at most 6"),
        ("meetings --people 1 --days 800", "the window has 1,118 days, and the limit is 1,000"),
        ("robots --out fleet.json", "the problem is not in JSON"),
        ("robots --force --out .", "it is a folder"),
    ],
)
def test_what_cannot_be_made_is_refused(command, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", *command.split()]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert (printed.out, list(tmp_path.iterdir())) == ("", [])


def test_every_pair_and_every_order_can_be_drawn():
    rng = Sampler(0)
    assert rng.pairs(9, 36, "edges") == list(combinations(range(9), 2))
    orders = Counter("".join(rng.sample("abc", 3)) for _ in range(600))
    assert len(orders) == 6
    assert min(orders.values()) > 70
