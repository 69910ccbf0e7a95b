"""The kinds of problem. Each is a package whose `__init__.py` describes it in one `Kind`.

Every command imports these descriptions, and so does each agent of that kind. So a description
names the rest of its package by `Lazy` references.

The packages use the same names for the same jobs:

    reader          from a native file to the scenario
    scenario        the whole problem, which it divides among the agents
    agent_input     what one agent knows, and the subproblem that it builds from that
    public_view     what the convener knows, and how it presents an answer
    checker         verifies an answer, with no code in common with the solving
    terms           an inviter's file, and what each party may add to its share of that
    schema          the native file's keys, for editors
    generator       random problems
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.node import Node
    from accord.scenarios.scenario import Options, Record, Scenario
    from accord.scenarios.terms import PublicTerms


class Stored(NamedTuple):
    """A class of agent input or public view that a swarm folder may hold."""

    kind: str
    """The value of its `kind` field. Users' folders have it, so it can never be changed."""
    load_class: Callable[[], type["Record"]]
    editable: str | None = None
    """The key that a party may edit. All else must match what the other parties hold."""
    require_bounds: Callable[[Any], None] | None = None
    """Raises `InputError` if a record breaks a limit that no single field can state."""


class Attachment(NamedTuple):
    """Files that the user may give along with a native file, and that become part of it."""

    suffixes: tuple[str, ...]
    noun: str
    """What errors call such a file, such as "a meeting list"."""
    needs: str
    """What errors say that it needs, if it is given alone."""
    merge: Callable[["Node", Sequence[Path], "Options"], "Node"]
    """Returns the document with the content of these files, and of any that it names itself."""


class Inviting(NamedTuple):
    """How the parties of a kind are invited."""

    read: Callable[["Node", "Options"], "PublicTerms"]
    """It is given the root of the inviter's document, and refuses any party's own data in it."""
    terms: Sequence[Stored]
    """The classes of `Terms` that an invitation may hold."""


class Kind(NamedTuple):
    """A kind of problem. With a reader, it has native files: YAML or JSON with `kind: NAME`."""

    name: str
    agent_inputs: Sequence[Stored]
    public_view: Stored
    read: Callable[["Node", "Options"], "Scenario"] | None = None
    """It is given the document's root, and again after each scripted event has changed that."""
    schema: Callable[[], dict[str, Any]] | None = None
    """A kind with a reader must have one. `reading/schema.py` has the pieces."""
    generators: Callable[[], Sequence["Generator"]] = tuple
    options: tuple[str, ...] = ()
    """The fields of `Options` that apply, besides `format` and `encoding`."""
    attachment: Attachment | None = None
    named_files: tuple[str, ...] = ()
    """The suffixes of the files that a document may name. No output may replace those."""
    inviting: Inviting | None = None
