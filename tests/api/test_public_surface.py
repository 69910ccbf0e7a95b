"""Users rely on each line of `public.txt`. A release may add to it, and take nothing away."""

import dataclasses
import inspect
import re
from argparse import _SubParsersAction
from pathlib import Path

import accord
from accord._solving import _Options
from accord.cli.arguments import build_parser
from accord.cli.exit_codes import ExitCode
from accord.core.choices import SEARCH_WORDS
from accord.scenarios.registry import format_names

from support.commands import ROOT


def call(name, function):
    """Without the annotations, which name internal types."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{'async ' * inspect.iscoroutinefunction(function)}{name}{inspect.Signature(bare)}"


def members(name, kind):
    yield f"class {name}({', '.join(base.__name__ for base in kind.__bases__)})"
    if kind in (accord.Party, accord.Problem, accord.Session):  # Users construct no others.
        yield call(name, kind)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for member in dict.fromkeys([*(field.name for field in fields), *vars(kind)]):
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            own = f"{name}.{member}"
            yield call(own, value) if inspect.isfunction(value) else own


def python_api():
    for name in accord.__all__:
        value = getattr(accord, name)
        yield from members(name, value) if inspect.isclass(value) else [call(name, value)]
    yield from (f"option {name}" for name in _Options.__annotations__)


def commands(parser):
    words = []
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for command in action.choices.values():
                yield from commands(command)
        elif action.dest != "help":
            choices = f"={'|'.join(action.choices)}" if action.choices else ""
            words.append("/".join(action.option_strings or [action.metavar]) + choices)
    yield " ".join([parser.prog, *words])


def surface():
    yield from python_api()
    yield from commands(build_parser())
    yield f"formats {' '.join(sorted(format_names()))}"
    yield f"search words {' '.join(SEARCH_WORDS)}"
    yield f"statuses {' '.join(accord.Status)}"
    yield f"exit codes {' '.join(f'{code.name}={code.value}' for code in ExitCode)}"


def with_sorted_choices(line):
    return re.sub(r"(?<==)\S*\|\S*", lambda found: "|".join(sorted(found[0].split("|"))), line)


def test_the_names_signatures_and_flags_are_the_promised_ones():
    promised = Path(__file__).with_name("public.txt").read_text().splitlines()
    assert list(map(with_sorted_choices, surface())) == list(map(with_sorted_choices, promised))


def test_the_manual_names_every_call_and_option():
    page = (ROOT / "docs/reference/python.md").read_text()
    calls = (line for line in python_api() if line.endswith(")") or line.startswith("option"))
    names = {line.partition("(")[0].replace(".", " ").split()[-1] for line in calls}
    assert [name for name in sorted(names) if name not in page] == []
