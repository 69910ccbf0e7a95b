"""The JSON Schema keeps in step with the readers."""

import inspect
import json
import re
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from accord.cli.main import main
from accord.scenarios import loading
from accord.scenarios.generating import Sampler
from accord.scenarios.reading.document import read_documents
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.reading.schema import whole_schema
from accord.scenarios.reading.text import TextFile
from accord.scenarios.registry import generators, native_kinds

from support.commands import EXAMPLES, ROOT

SCHEMA = whole_schema({name: kind.schema() for name, kind in native_kinds().items()})
VALIDATOR = Draft7Validator(SCHEMA)
NATIVE = SCHEMA["properties"]["kind"]["enum"]
RARER_SHOP = """kind: schedule
allowance: {until: 100, operation: 10, period: 24}
resources: {saw: {durations: {shaft.0: 2}}}
jobs: {shaft: [{uses: saw}]}
"""
RARER_FORMS = """kind: constraints
maximize: {aggregate: sum}
agents: {a: {variables: {x: 0..1}, constraints: [{utility: x, factor: 1/3}]}}
events:
  - {add: {agents: {a: {constraints: [{name: low, prefer: x < 1, weight: 0.5}]}}}, pin: {x: }}
  - {set: {agents: {a: {constraints: {low: {weight: 2}}}}}, unpin: x}
  - {remove: {agents: {a: {constraints: [low]}}}}
"""


def native_files():
    paths = [*sorted(EXAMPLES.glob("*.yaml")), *sorted((ROOT / "tests").rglob("*.yaml"))]
    texts = {str(path.relative_to(ROOT)): path.read_text() for path in paths}
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        blocks = re.findall(r"```yaml\n(kind:.*?)```", page.read_text(), re.S)
        texts |= {f"{page.name}-{number}": block for number, block in enumerate(blocks)}
    texts |= {name: "\n".join(kind.lines(Sampler(0))) for name, kind in generators().items()}
    texts |= {"rarer forms": RARER_FORMS, "rarer shop": RARER_SHOP}
    # The manual also shows files of the plugin in examples/rota, which has tests of its own.
    return {name: text for name, text in texts.items() if re.search("(?m)^kind:(?! rota)", text)}


FILES = native_files()


def data_of(node):
    """As an editor sees it, by the rules of YAML 1.2."""
    if isinstance(node.content, dict):
        return {key: data_of(entry.value) for key, entry in node.content.items()}
    if isinstance(node.content, list):
        return list(map(data_of, node.content))
    if node.plain and re.fullmatch(r"true|false|-?(0|[1-9]\d*)(\.\d+)?", node.content):
        return json.loads(node.content)
    return None if node.is_null else node.content


def faults(text):
    data = data_of(read_documents(TextFile("file", text)).only_root())
    return [f"{error.json_path}: {error.message}" for error in VALIDATOR.iter_errors(data)]


def mappings(node, schema):
    """Each mapping of a document, with its schema."""
    if reference := schema.get("allOf"):
        schema = SCHEMA["definitions"][reference[0]["$ref"].rpartition("/")[2]]
    if isinstance(node.content, list):
        for item in node.content:
            yield from mappings(item, schema.get("items", {}))
    elif isinstance(node.content, dict):
        yield node, schema
        for key, (_, value) in node.content.items():
            inner = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
            yield from mappings(value, inner or {})


def test_the_command_prints_a_valid_schema_of_every_kind(capsys):
    assert main(["schema"]) == 0
    assert json.loads(capsys.readouterr().out) == SCHEMA
    Draft7Validator.check_schema(SCHEMA)
    assert list(native_kinds()) == NATIVE


@pytest.mark.parametrize("name", FILES)
def test_a_good_file_is_valid(name):
    assert faults(FILES[name]) == []


@pytest.mark.parametrize(
    ("example", "right", "wrong"),
    [
        ("team-week", "kind: meetings", "kind: meeting"),
        ("team-week", "attendees:", "atendees:"),
        ("changing-week", "pin:", "pins:"),
        ("changing-week", "roadmap: {duration: 2h}", "roadmap: {duraton: 2h}"),
        ("workshop", "variables:", "variable:"),
        ("bike-shop", "duration: 4}", "durations: 4}"),
        ("bike-shop", "due: 10", "due: soon"),
        ("corridor", "[6, 0]", "[6]"),
        ("valuable-package", "degree:", "degre:"),
    ],
)
def test_a_slip_is_the_one_fault(example, right, wrong):
    assert len(faults(FILES[f"examples/{example}.yaml"].replace(right, wrong, 1))) == 1


def test_the_schema_has_the_keys_of_the_readers_and_describes_each(monkeypatch, tmp_path):
    accepted, callers, roots = {}, set(), []
    fields, read = Node.fields, loading._native_root

    def spy(node, what, required=(), optional=()):
        caller = inspect.currentframe().f_back
        callers.add((Path(caller.f_code.co_filename).resolve(), caller.f_lineno))
        accepted.update({key: {*required, *optional} for key, _ in node.entries(what).values()})
        return fields(node, what, required, optional)

    def noting(*arguments, **keywords):
        roots.append(read(*arguments, **keywords))
        return roots[-1]

    monkeypatch.setattr(Node, "fields", spy)
    monkeypatch.setattr(loading, "_native_root", noting)
    for name, text in FILES.items():
        if not (path := ROOT / name).is_file():
            (path := tmp_path / name).write_text(text)
        loading.load([path], loading.Options())
        root = roots.pop()
        for node, schema in mappings(
            root, SCHEMA["definitions"][root.content["kind"].value.content]
        ):
            for known in (accepted[key] for key, _ in node.content.values() if key in accepted):
                assert schema["properties"].keys() | HEADER == known.union(HEADER), (
                    name,
                    node.line,
                )
                assert schema["additionalProperties"] is False
                assert all(each["description"] for each in schema["properties"].values())
    readers = [ROOT / "scenarios" / "reading" / "events.py"]
    for kind in NATIVE:
        readers += (ROOT / "scenarios" / "kinds" / kind.replace("-", "_")).rglob("*.py")
    lines = (
        (path, *each) for path in readers for each in enumerate(path.read_text().split("\n"), 1)
    )
    unread = {(path, number) for path, number, line in lines if ".fields(" in line} - callers
    assert not unread, "no sample has this mapping"


@pytest.mark.parametrize("parties", ["[a, b]", "{a: , b: {}}"])
def test_the_terms_of_an_invitation_are_valid(parties):
    assert faults(f"kind: robots\nmap: ['..']\nrobots: {parties}") == []
    assert faults(f"kind: meetings\nwindow: {{from: x, to: y}}\npeople: {parties}") == []


def test_a_file_may_name_its_schema(read):
    data = {"kind": "constraints", "agents": {"a": {"variables": {"x": [1]}}}}
    named = {"$schema": "accord.schema.json", **data}
    assert VALIDATOR.is_valid(named)
    assert (
        read(json.dumps(named), "a.json").agent_inputs()
        == read(json.dumps(data), "b.json").agent_inputs()
    )
