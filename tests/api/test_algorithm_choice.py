"""An algorithm that only some kinds of problem offer is refused by the others."""

from pathlib import Path

import pytest

import accord

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("algorithm", ["dyndfs", "pbs1", "pbs2"])
@pytest.mark.parametrize("example", ["team-dinner.yaml", "corridor.yaml"])
def test_other_kinds_say_what_the_algorithm_needs(example, algorithm):
    with pytest.raises(accord.InputError, match=f"--algorithm {algorithm} needs a "):
        accord.solve(accord.load(EXAMPLES / example), algorithm=algorithm, transport="sim")
