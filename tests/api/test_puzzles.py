"""The puzzles in examples/ print their known answers."""

import runpy
from itertools import combinations

import pytest

from support.commands import EXAMPLES


@pytest.fixture
def printed(capsys):
    def run(name):
        runpy.run_path(str(EXAMPLES / f"{name}.py"))
        return capsys.readouterr().out.splitlines()

    return run


def test_the_semi_magic_square_keeps_the_values_of_moores_slides(printed):
    rows = [line.split() for line in printed("semi_magic_square")]
    assert rows == [["1", "23", "23"], ["23", "23", "12"], ["23", "12", "23"]]


def test_a_cube_is_convex_inside_and_may_lean_on_something_at_its_outline(printed):
    assert printed("waltz") == [
        "anywhere: ab-> af-< bc-> bg+ cd-> de-> dg+ ef-> fg+",
        "floating: ab> af< bc> bg+ cd> de> dg+ ef> fg+",
    ]


def test_minesweeper_marks_only_what_is_certain(printed):
    # The two ones on the right share a mine, and nothing tells in which row it is.
    assert printed("minesweeper") == [".**...", "12211?", "00001?"]


def test_send_more_money(printed):
    assert printed("send_more_money") == ["9567 + 1085 = 10652"]


def test_no_two_queens_attack_each_other(printed):
    columns = [line.split().index("Q") for line in printed("queens")]
    assert sorted(columns) == list(range(8))
    assert all(abs(a - b) != j - i for (i, a), (j, b) in combinations(enumerate(columns), 2))
