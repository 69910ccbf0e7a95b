"""From the user's files to a scenario.

Each format is the sub-package of that name, whose `reader` module has `read(source, options)`.
The source of a native format is the document's root `Node`, and that of pyDCOP is a list of parsed
`Documents`. Any other format gets the `TextFile`, or a list of them if it may span `several`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.events import scripted
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.reading.text import TextFile, read_text, require_code_page
from accord.scenarios.scenario import Options, Scenario

if TYPE_CHECKING:
    from accord.scenarios.reading.document import Documents

NATIVE_VERSION = 1


class _Format(NamedTuple):
    """`signature` matches the start of some line. A format in YAML or JSON has none."""

    signature: str | None = None
    options: tuple[str, ...] = ()
    several: bool = False


_REGISTRY = {
    "meetings": _Format(),
    "constraints": _Format(),
    "schedule": _Format(),
    "robots": _Format(),
    "flexible-plan": _Format(),
    "xcsp": _Format(r"<\?xml\s|<instance[\s>]", ("agents",)),
    "pydcop": _Format(None, ("agents",), several=True),
    "pddl": _Format(r"\(\s*define\b", ("agent_types", "agents", "model"), several=True),
    "csplib046": _Format(r"NumberOfMeetings\s*=", ("instance",)),
    "dimacs": _Format(r"p\s+(edges?|col)\s|e\s+\d+\s+\d", ("colors", "agents")),
    "movingai": _Format(r"type\s+octile|version\s+1(\.0)?\s*$", ("agents",), several=True),
    "psplib": _Format(r"precedence\s+relations\s*:|jobs\s+\(incl\."),
    # Without a third number in the header, the reader tells these two apart by the jobs' lines.
    "jobshop": _Format(r"\d+[^\S\n]+\d+[^\S\n]*(#.*)?$", ("instance",)),
    "fjsp": _Format(r"\d+[^\S\n]+\d+[^\S\n]+[\d.,]+[^\S\n]*(#.*)?$", ("instance",)),
}
FORMATS = tuple(_REGISTRY)
_KINDS = [name for name, entry in _REGISTRY.items() if not entry.signature and name != "pydcop"]
_PYDCOP_KEYS = ("domains", "distribution")
_TELLING_WORD = re.compile("|".join(("kind", *_PYDCOP_KEYS)), re.IGNORECASE)
_XML_START = re.compile(r"\s*<[?!A-Za-z]")
_DOCUMENT_SIGNATURE = r"""(---\s*)?\{|["']?(kind|domains)["']?\s*:"""
_DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")
_LIST_SUFFIXES = (".csv", ".tsv")
_PDDL_PAIR = ["domain.pddl", "problem.pddl"]


def load(paths: Sequence[Path], options: Options) -> Scenario:
    """Read a problem, or raise an `InputError` that names the file, the line and the cause."""
    if options.format is not None and options.format not in _REGISTRY:
        raise InputError(
            f"unknown format {quoted(options.format)}{suggestion(options.format, FORMATS)};"
            f" the formats are {', '.join(FORMATS)}"
        )
    if options.encoding is not None:
        require_code_page(options.encoding)
    if len(paths) == 1 and [path.name for path in _pddl_files(paths[0])] == _PDDL_PAIR:
        paths = _pddl_files(paths[0])
    if len(paths) == 1 and options.format in (None, "pddl") and _pddl_files(paths[0]):
        _refuse_options(options, "pddl", TextFile(str(paths[0]), ""))
        factored: Scenario = import_module("accord.scenarios.formats.pddl.reader").read_folder(
            paths[0], options
        )
        return factored
    lists = [path for path in paths if path.suffix.lower() in _LIST_SUFFIXES]
    if lists and len(lists) == len(paths):
        raise InputError(
            f"{lists[0]}: a meeting list needs a file with the window and the people;"
            " give both, as in: accord solve team.yaml meetings.csv"
        )
    inputs = [_Input(read_text(path, options.encoding)) for path in paths if path not in lists]
    name = options.format or next(filter(None, map(_Input.foreign_format, inputs)), None)
    several = name is not None and _REGISTRY[name].several
    if not inputs or (len(inputs) > 1 and not several):
        raise InputError(f"a problem is one file, but {len(inputs)} were given")
    file = inputs[0].file
    source: object = [each.file for each in inputs] if several else file
    if name == "pydcop":
        source = [each.documents() for each in inputs]
    elif name is None or name in _KINDS:
        source = _native_document(inputs[0], expected=name is not None)
        name = _kind(source, name)
    _refuse_options(options, name, file)
    if lists and name != "meetings":
        raise file.error(f"a meeting list does not apply to the {name} format")
    home = "kinds" if name in (*_KINDS, "csplib046", "dimacs") else "formats"
    reader = import_module(f"accord.scenarios.{home}.{name.replace('-', '_')}.reader")
    if isinstance(source, Node):
        named = [Path(file.name).parent / each for each in _file_names(source)]
        if name == "meetings":
            from accord.scenarios.kinds.meetings.reader.meeting_list import with_meeting_lists

            source = with_meeting_lists(source, lists, options.encoding)
        scenario = scripted(source, lambda document: reader.read(document, options))
        return scenario.with_files([*paths, *named])
    foreign: Scenario = reader.read(source, options)
    return foreign.with_files(paths)


def _pddl_files(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".pddl")
    return []


def _refuse_options(options: Options, name: str, file: TextFile) -> None:
    for option, value in asdict(options).items():
        if value is not None and option not in ("format", "encoding", *_REGISTRY[name].options):
            raise file.error(f"--{option.replace('_', '-')} does not apply to the {name} format")


def _file_names(node: Node) -> Iterator[str]:
    """The values that may name a calendar or a meeting list."""
    if isinstance(node.content, str):
        if node.content.strip().lower().endswith((".ics", *_LIST_SUFFIXES, ".txt")):
            yield node.content.strip()
    elif isinstance(node.content, list):
        for item in node.content:
            yield from _file_names(item)
    else:
        for entry in node.content.values():
            yield from _file_names(entry.value)


class _Input:
    """A file whose format may still be open. It is parsed as YAML or JSON once at most."""

    def __init__(self, file: TextFile) -> None:
        self.file = file

    def documents(self) -> Documents:
        if isinstance(self._parsed, InputError):
            raise self._parsed
        return self._parsed

    def foreign_format(self) -> str | None:
        """A mapping goes by its keys, whatever its lines look like, and other text by its lines."""
        if _XML_START.match(self.file.text):
            return "xcsp"
        if not _TELLING_WORD.search(self.file.text):  # which spares most formats the parser
            return self._by_signature()
        if isinstance(self._parsed, InputError):
            if self._has_line(_DOCUMENT_SIGNATURE):
                raise self._parsed
        elif self._parsed.has_key("kind"):
            return None
        elif self._parsed.has_key(*_PYDCOP_KEYS):
            return "pydcop"
        return self._by_signature()

    def is_document(self) -> bool:
        """Whether it is meant to be YAML or JSON, though it may be broken."""
        return (
            self.file.name.lower().endswith(_DOCUMENT_SUFFIXES)
            or self._has_line(_DOCUMENT_SIGNATURE)
            or (not isinstance(self._parsed, InputError) and self._parsed.has_key("kind"))
        )

    @cached_property
    def _parsed(self) -> Documents | InputError:
        from accord.scenarios.reading.document import read_documents  # Only these need PyYAML.

        try:
            return read_documents(self.file)
        except InputError as error:
            return error

    def _by_signature(self) -> str | None:
        signed = ((name, entry.signature) for name, entry in _REGISTRY.items())
        return next((name for name, line in signed if line and self._has_line(line)), None)

    def _has_line(self, signature: str) -> bool:
        return re.search(rf"(?im)^[^\S\n]*(?:{signature})", self.file.text) is not None


def _native_document(given: _Input, expected: bool) -> Node:
    if not (expected or given.is_document()):
        raise given.file.error(
            f"the format is not recognised; start a YAML file with 'kind: {_KINDS[0]}', or name"
            f" one of {', '.join(FORMATS)} with --format"
        )
    root = given.documents().only_root()
    return replace(root, content=root.keyed("the file", HEADER))


def _kind(root: Node, chosen: str | None) -> str:
    entries = root.entries("the file")
    if "version" in entries:
        node = entries["version"].value
        if (version := node.integer("version")) != NATIVE_VERSION:
            advice = "; upgrade Accord" if version > NATIVE_VERSION else ""
            raise node.error(
                f"the file has version {version}, and this release reads {NATIVE_VERSION}{advice}"
            )
    kinds = f"{', '.join(_KINDS[:-1])} or {_KINDS[-1]}"
    if "kind" not in entries:
        if chosen:
            return chosen
        for word, (key, _) in entries.items():
            # The length keeps `window`, which is close too, from passing for a misspelling.
            if len(word) <= 5 and (hint := suggestion(word, ["kind"])):
                raise key.error(f"unknown key {quoted(word)}{hint}")
        raise root.error(f"the file needs 'kind', which is {kinds}")
    node = entries["kind"].value
    kind = node.text("kind").strip().lower()
    if kind not in _KINDS:
        raise node.error(f"unknown kind {quoted(kind)}{suggestion(kind, _KINDS)}; use {kinds}")
    if chosen not in (None, kind):
        raise node.error(f"the file's kind is {kind}, but --format says {chosen}")
    return kind
