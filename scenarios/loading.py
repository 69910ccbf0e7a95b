"""From the user's files to a scenario: finds their kind or format in the table, and has it read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios import registry
from accord.scenarios.formats import Format
from accord.scenarios.kinds import Attachment, Kind
from accord.scenarios.reading.events import scripted
from accord.scenarios.reading.node import HEADER, NATIVE_VERSION, Node
from accord.scenarios.reading.source import Source
from accord.scenarios.reading.spelling import is_address
from accord.scenarios.reading.text import TextFile, read_text, require_code_page
from accord.scenarios.scenario import Options, Scenario
from accord.scenarios.terms import OwnData, PublicTerms

_DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")


def load(paths: Sequence[Path], options: Options) -> Scenario:
    """Read a problem, or raise an `InputError` that names the file, the line and the cause."""
    _require_known(options)
    for entry in registry.formats().values() if len(paths) == 1 else ():
        if entry.folder and (files := _files_in(paths[0], entry.folder.suffix)):
            if tuple(path.name for path in files) == entry.folder.plain_names:
                return _load_files(files, options)
            if options.format in (None, entry.name):
                _refuse_misfits(entry, TextFile(str(paths[0]), ""), options, attached=())
                return entry.folder.read(paths[0], options)
    return _load_files(paths, options)


def load_terms(paths: Sequence[Path], options: Options) -> PublicTerms:
    """Read an inviter's file, which is a native one without any party's own data."""
    _require_known(options)
    sources, attached = _sources(paths, options)
    names = ", ".join(kind.name for kind in registry.kinds() if kind.inviting)
    wanted = f"invitations are made from one YAML or JSON file of these kinds: {names}"
    if len(sources) > 1 or _recognised_format(sources[0]):
        raise sources[0].file.error(wanted)
    kind, root, _ = _native_document(sources[0], attached, options)
    if not kind.inviting:
        raise sources[0].file.error(wanted)
    if events := root.entries("the file").get("events"):
        raise events.key.error("the terms of an invitation cannot change, so they take no events")
    return kind.inviting.read(root, options)


def load_own_data(given: Sequence[str | PathLike[str]], encoding: str | None = None) -> OwnData:
    """Read the one YAML or JSON file among a party's files. Its terms judge the others."""
    _require_known(Options(encoding=encoding))
    links = [each for each in given if isinstance(each, str) and is_address(each)]
    paths = [Path(each) for each in given if each not in links]
    documents = [path for path in paths if path.suffix.lower() in _DOCUMENT_SUFFIXES]
    if len(documents) > 1:
        raise InputError(f"{documents[1]}: a party's entry is one file, and {documents[0]} is that")
    entries = (Source(read_text(path, encoding)).documents().only_root() for path in documents)
    return OwnData(next(entries, None), [path for path in paths if path not in documents], links)


def _require_known(options: Options) -> None:
    if options.format is not None and options.format not in (names := registry.format_names()):
        raise InputError(
            f"unknown format {quoted(options.format)}{suggestion(options.format, names)};"
            f" the formats are {', '.join(names)}"
        )
    if options.encoding is not None:
        require_code_page(options.encoding)


def _files_in(folder: Path, suffix: str) -> list[Path]:
    with suppress(OSError):
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == suffix)
    return []


def _sources(paths: Sequence[Path], options: Options) -> tuple[list[Source], list[Path]]:
    """The files to recognise, and those that are attached to them."""
    attached = [path for path in paths if _attachment_for(path)]
    if attached and len(attached) == len(paths) and (attachment := _attachment_for(paths[0])):
        raise InputError(f"{paths[0]}: {attachment.noun} needs {attachment.needs}")
    sources = [Source(read_text(path, options.encoding)) for path in paths if path not in attached]
    return sources, attached


def _load_files(paths: Sequence[Path], options: Options) -> Scenario:
    sources, attached = _sources(paths, options)
    name = options.format or next(filter(None, map(_recognised_format, sources)), "")
    entry = registry.formats().get(name)
    if not sources or (len(sources) > 1 and not (entry and entry.several)):
        raise InputError(f"a problem is one file, but {len(sources)} were given")
    if entry is None:
        kind, root, named = _native_document(sources[0], attached, options)
        read = kind.read
        assert read
        return scripted(root, lambda document: read(document, options)).with_files([*paths, *named])
    for source in sources if entry.keys else ():
        source.documents()  # Broken YAML is reported before any option that does not apply.
    _refuse_misfits(entry, sources[0].file, options, attached)
    return entry.read(sources, options).with_files(paths)


def _attachment_for(path: Path) -> Attachment | None:
    attachments = (kind.attachment for kind in registry.kinds() if kind.attachment)
    return next((each for each in attachments if path.suffix.lower() in each.suffixes), None)


def _refuse_misfits(
    entry: Kind | Format, file: TextFile, options: Options, attached: Sequence[Path]
) -> None:
    """Raises `InputError` for an option or an attached file that the entry does not take."""
    cause = f"does not apply to the {entry.name} format"
    for option, value in asdict(options).items():
        if value is not None and option not in ("format", "encoding", *entry.options):
            raise file.error(f"--{option.replace('_', '-')} {cause}")
    taken = entry.attachment.suffixes if isinstance(entry, Kind) and entry.attachment else ()
    for path in attached:
        if path.suffix.lower() not in taken and (attachment := _attachment_for(path)):
            raise file.error(f"{attachment.noun} {cause}")


def _recognised_format(source: Source) -> str | None:
    """None for a native file. A mapping goes by its keys, whatever its lines look like."""
    formats, text = registry.formats().values(), source.file.text
    for entry in formats:
        if entry.opening and re.match(entry.opening, text):
            return entry.name
    # Searching for the keys first spares most formats the YAML parser.
    keys = ("kind", *(key for entry in formats for key in entry.keys))
    if re.search("|".join(map(re.escape, keys)), text, re.IGNORECASE):
        if source.has_key("kind"):
            return None
        for entry in formats:
            if source.has_key(*entry.keys):
                return entry.name
        if _looks_like_document(source):
            source.documents()  # If it is broken, this says where.
    return next((e.name for e in formats if e.signature and source.has_line(e.signature)), None)


def _looks_like_document(source: Source) -> bool:
    """Whether its lines show that it is meant to be YAML or JSON, though it may be broken."""
    keys = ("kind", *(entry.keys[0] for entry in registry.formats().values() if entry.keys))
    return source.has_line(rf"""(---\s*)?\{{|["']?({"|".join(map(re.escape, keys))})["']?\s*:""")


def _native_document(
    source: Source, attached: Sequence[Path], options: Options
) -> tuple[Kind, Node, list[Path]]:
    """The kind, the document with its attachments, and the other files that it names."""
    root = _native_root(source, is_expected=options.format is not None)
    kind = registry.native_kinds()[_kind_name(root, options.format)]
    _refuse_misfits(kind, source.file, options, attached)
    # Whatever its kind, a value that looks like such a name keeps that file from being replaced.
    suffixes = tuple(suffix for each in registry.kinds() for suffix in each.named_files)
    named = [Path(source.file.name).parent / name for name in _file_names(root, suffixes)]
    if kind.attachment:
        root = kind.attachment.merge(root, attached, options)
    return kind, root, named


def _native_root(source: Source, is_expected: bool) -> Node:
    if not (
        is_expected
        or source.file.name.lower().endswith(_DOCUMENT_SUFFIXES)
        or _looks_like_document(source)
        or source.has_key("kind")
    ):
        names = registry.format_names()
        raise source.file.error(
            f"the format is not recognised; start a YAML file with 'kind: {names[0]}', or name"
            f" one of {', '.join(names)} with --format"
        )
    root = source.documents().only_root()
    return replace(root, content=root.keyed("the file", HEADER))


def _file_names(node: Node, suffixes: tuple[str, ...]) -> Iterator[str]:
    unread = [node]
    while unread:
        content = unread.pop().content
        if isinstance(content, str):
            if content.strip().lower().endswith(suffixes):
                yield content.strip()
        elif isinstance(content, list):
            unread += reversed(content)
        else:
            unread += [entry.value for entry in reversed(content.values())]


def _kind_name(root: Node, chosen: str | None) -> str:
    """The kind that the header names, which must agree with the one `chosen` by `--format`."""
    entries = root.entries("the file")
    if "version" in entries:
        node = entries["version"].value
        if (version := node.integer("version")) != NATIVE_VERSION:
            advice = "; upgrade Accord" if version > NATIVE_VERSION else ""
            raise node.error(
                f"the file has version {version}, and this release reads {NATIVE_VERSION}{advice}"
            )
    names = list(registry.native_kinds())
    kinds = f"{', '.join(names[:-1])} or {names[-1]}"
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
    if kind not in names:
        raise node.error(f"unknown kind {quoted(kind)}{suggestion(kind, names)}; use {kinds}")
    if chosen not in (None, kind):
        raise node.error(f"the file's kind is {kind}, but --format says {chosen}")
    return kind
