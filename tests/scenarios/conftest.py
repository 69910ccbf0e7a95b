from itertools import product
from pathlib import Path

import pytest

from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options


@pytest.fixture
def examples():
    return Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def read(tmp_path):
    """Loads a scenario from a path, or from text or bytes saved as `name`."""

    def read(content, name="input.yaml", **options):
        if not isinstance(content, Path):
            data, content = content, tmp_path / name
            content.write_bytes(data.encode() if isinstance(data, str) else data)
        return load([content], Options(**options))

    return read


@pytest.fixture
def refusal(read):
    """The message with which loading fails, which is always one printable line."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        assert str(caught.value).isprintable()
        return str(caught.value)

    return refusal


@pytest.fixture
def judged():
    """Every combination of values, each with whether all the agents' subproblems accept it."""

    def judged(scenario):
        subproblems = [agent_input.build() for agent_input in scenario.agent_inputs()]
        domains = {}
        for subproblem in subproblems:
            for name, domain in subproblem.domains.items():
                assert domains.setdefault(name, domain) == domain
        constraints = [rule.constraint for subproblem in subproblems for rule in subproblem.rules]
        for combination in product(*domains.values()):
            values = dict(zip(domains, combination, strict=True))
            yield values, all(constraint.holds(values) for constraint in constraints)

    return judged
