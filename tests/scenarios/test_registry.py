"""The table of kinds and formats is whole and light, and takes what plugins list."""

import os
import pkgutil
import re
from importlib import import_module
from itertools import count

import pytest

from accord.cli.main import main
from accord.scenarios import formats, kinds, registry
from accord.scenarios.registry import plugin_entries

from support.commands import accord
from support.plugins import plugged_in

PREAMBLE = """
from accord.scenarios.formats import Format, dimacs
from accord.scenarios.generating import Generator
from accord.scenarios.kinds import Kind, Stored, robots
from accord.scenarios.scenario import PublicView

read = dimacs.FORMAT.read

class View(PublicView):
    kind: str = "new"

NEW = Kind("new", [], Stored("new", lambda: View))
"""
NUMBERS = count()


@pytest.fixture
def plugin(tmp_path):
    def plugin(code):
        (path := tmp_path / f"listing{next(NUMBERS)}.py").write_text(PREAMBLE + code)
        return plugged_in(path)

    return plugin


@pytest.mark.parametrize(("parent", "record"), [(kinds, "KIND"), (formats, "FORMAT")])
def test_every_package_is_in_the_table(parent, record):
    for module in pkgutil.iter_modules(parent.__path__, f"{parent.__name__}."):
        assert not module.ispkg or getattr(import_module(module.name), record) in registry.entries()


def test_the_built_in_entries_pass_the_checks_for_plugins(monkeypatch):
    listed = {"KINDS": registry.kinds(), "FORMATS": list(registry.formats().values())}
    monkeypatch.setattr(plugin_entries.plugins, "listed", listed.get)
    assert plugin_entries.with_plugin_entries([]) == list(registry.entries())


def test_help_imports_the_descriptions_alone():
    done = accord("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    imported = re.findall(r"accord\.scenarios\.(\S+)", done.stderr)
    assert "kinds.meetings" in imported
    light = r"registry|lazy|(kinds|formats)(\.\w+)?"
    assert not [name for name in imported if not re.fullmatch(light, name)]


def test_a_plugins_format_is_recognised_after_the_built_in_ones(plugin, read, refusal):
    code = """
from accord.scenarios.reading.source import Source
from accord.scenarios.reading.text import TextFile

def read_path(sources, options):
    size = int(sources[0].file.text.split()[1])
    lines = [f"p edge {size} {size - 1}", *(f"e {n} {n + 1}" for n in range(1, size))]
    return read([Source(TextFile("path", chr(10).join(lines)))], options)

FORMATS = [Format("path", read_path, signature="path |p edge", options=("colors",))]
"""
    with plugin(code):
        assert read("path 3", "a.txt", colors=2).edges == [(1, 2), (2, 3)]
        assert read("p edge 2 1\ne 1 2", "a.txt").edges == [(1, 2)]
        assert "--agents does not apply to the path format" in refusal("path 3", "a.txt", agents=2)
    assert "the format is not recognised" in refusal("path 3", "a.txt")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("KINDS = [robots.KIND]", "'robots' in KINDS: there is already a kind called 'robots'"),
        ("KINDS = [NEW, NEW]", "there is already a kind called 'new'"),
        ("KINDS = [robots.KIND._replace(name='new')]", "already an agent input of kind 'robots'"),
        ("FORMATS = [Format('meetings', read)]", "there is already a format called 'meetings'"),
        ("FORMATS = [dimacs.FORMAT._replace(name='new')]", "already a generator called 'dimacs'"),
        ("KINDS = 3", "KINDS must be a list"),
        ("KINDS = NEW", "KINDS must be a list of accord.scenarios.kinds.Kind, but has 'new'"),
        ("FORMATS = [NEW]", "FORMATS must be a list of accord.scenarios.formats.Format"),
        ("KINDS = [NEW._replace(name='New')]", "'New' must be one word in lower case"),
        ("KINDS = [NEW._replace(read=read)]", "a kind with a reader needs a schema"),
        ("KINDS = [NEW._replace(public_view=View)]", "is not a Stored"),
        ("KINDS = [Kind('new', [], Stored('new', View))]", "takes a function that returns a class"),
        ("KINDS = [Kind('new', [], Stored('old', lambda: View))]", "whose default is 'old'"),
        ("KINDS = [NEW._replace(agent_inputs=[NEW.public_view])]", "must derive from AgentInput"),
        ("KINDS = [NEW._replace(generators=lambda: 1 / 0)]", "ZeroDivisionError"),
        ("FORMATS = [Format('new', None)]", "read must be a function"),
        ("FORMATS = [Format('new', read, signature='(')]", "missing )"),
        ("FORMATS = [Format('new', read, options=['colours'])]", "there is no option 'colours'"),
        (
            "KINDS = [NEW._replace(generators=lambda: [Generator('g', '', lambda *, seed=1: 0)])]",
            "a generator's size cannot be called 'seed'",
        ),
        ("KINDS = [", "cannot load"),
    ],
)
def test_a_wrong_plugin_gets_one_message_even_for_help(plugin, capsys, code, cause):
    with plugin(code):
        assert main(["--help"]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert message.startswith("accord: error: ACCORD_PLUGINS: ")
    assert cause in message
