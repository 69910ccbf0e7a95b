"""Other people's file formats. Each is a package whose `__init__.py` describes it in one `Format`.

Its `reader` returns a scenario of one of the kinds. Every command imports the descriptions, so they
name their readers by `Lazy` references.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.document import Documents
    from accord.scenarios.reading.source import Source
    from accord.scenarios.reading.text import TextFile
    from accord.scenarios.scenario import Options, Scenario

Reader = Callable[[Sequence["Source"], "Options"], "Scenario"]


class Folder(NamedTuple):
    """How a format reads a folder that holds files with its `suffix`."""

    suffix: str
    plain_names: tuple[str, ...]
    """If the folder has just these files, in sorted order, it stands for them."""
    read: Callable[[Path, "Options"], "Scenario"]
    """Reads any other such folder."""


class Format(NamedTuple):
    """A format. It is recognised by its `opening`, or else its `keys`, or else its `signature`."""

    name: str
    read: Reader
    """It is given exactly one source, unless a problem may span `several`."""
    opening: str | None = None
    """A regular expression that matches at the start of the text."""
    keys: tuple[str, ...] = ()
    """For YAML or JSON: top-level keys in lower case. Every problem has the first of them."""
    signature: str | None = None
    """A regular expression that matches the start of some line, in any letter case."""
    options: tuple[str, ...] = ()
    """The fields of `Options` that apply, besides `format` and `encoding`."""
    several: bool = False
    folder: Folder | None = None
    generators: Callable[[], Sequence["Generator"]] = tuple


def one_file(read: Callable[["TextFile", "Options"], "Scenario"]) -> Reader:
    """Adapts a reader that takes the text of the only source."""
    return lambda sources, options: read(sources[0].file, options)


def all_files(read: Callable[[list["TextFile"], "Options"], "Scenario"]) -> Reader:
    return lambda sources, options: read([source.file for source in sources], options)


def all_documents(read: Callable[[list["Documents"], "Options"], "Scenario"]) -> Reader:
    """Adapts a reader that takes each source parsed as YAML or JSON."""
    return lambda sources, options: read([source.documents() for source in sources], options)
