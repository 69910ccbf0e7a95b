"""The Python examples in the manual of version 1 still run. Never edit them.

Each is named after its page. They are text files, so that no formatter or renaming touches them.
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.commands import ROOT

EXAMPLES = sorted(Path(__file__).parent.glob("*.txt"))


def test_no_example_is_lost():
    assert len(EXAMPLES) == 8


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_a_script_prints_what_its_comments_say(example):
    code = example.read_text()
    command = [sys.executable, "-P", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)
