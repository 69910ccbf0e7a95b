"""The options of each command."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from accord.cli.arguments.groups import (
    add_broker,
    add_disclose,
    add_encoding,
    add_engine,
    add_input,
    add_log,
    add_output,
    add_record,
    add_seal,
    add_search,
    add_write_calendar,
)
from accord.core.choices import DEFAULT_TIMEOUT, Transport
from accord.scenarios import registry

# Parties start their agents by hand, so a convener waits longer than `solve` does.
_CONVENING_TIMEOUT = 600.0


class _MessageKinds:
    """The kinds of all protocols' messages, which are imported only when someone asks."""

    def __iter__(self) -> Iterator[str]:
        from accord.agents.protocols.table import message_kinds

        return iter(message_kinds())


def solve(parser: ArgumentParser) -> None:
    add_input(parser)
    output = add_output(parser)
    add_write_calendar(output, "each party's")
    add_record(output)
    search = parser.add_argument_group("search")
    search.add_argument(
        "--all",
        action="store_true",
        help="list every solution of the hard constraints, or with decisions every preferred one,"
        " and say whether the list is complete",
    )
    search.add_argument("--limit", type=int, metavar="N", help="with --all, stop after N solutions")
    search.add_argument(
        "--partial",
        action="store_true",
        help="if not all meetings fit, hold the most important, and say why the rest do not",
    )
    search.add_argument(
        "--previous",
        type=Path,
        metavar="RESULT.json",
        help="start from an earlier result; of meetings or a schedule, move as little as can be",
    )
    add_search(search, DEFAULT_TIMEOUT)
    add_disclose(search, "domains")
    add_engine(search)
    network = add_broker(parser, "a private one", waits=False)
    network.add_argument(
        "--transport",
        choices=get_args(Transport),
        default="mqtt",
        help="sim runs all agents in one child process, on a seeded simulated network "
        "(default: mqtt)",
    )
    network.add_argument(
        "--processes",
        type=int,
        metavar="N",
        help="processes for the agents (default: one each up to 16 agents, or 8 for meetings;"
        " else one per core, but two for robots)",
    )
    add_seal(network)


def check(parser: ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument(
        "--result",
        type=Path,
        metavar="FILE.json",
        action="append",
        required=True,
        help="the result to verify; repeat it to add agents' own results, with private values",
    )


def busy(parser: ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def split(parser: ArgumentParser) -> None:
    add_input(parser)
    _add_new_swarm(parser)
    add_seal(parser)


def invite(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="the public terms: a file of meetings, constraints, a schedule or robots that has"
        " no party's own data, and for meetings perhaps their list as CSV",
    )
    add_encoding(parser)
    _add_new_swarm(parser)


def _add_new_swarm(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", required=True, help="the swarm folder")
    parser.add_argument("--force", action="store_true", help="replace an earlier swarm in DIR")
    add_disclose(parser, "domains")


def join(parser: ArgumentParser) -> None:
    parser.add_argument("invitation", type=Path, metavar="INVITATION", help="this party's own")
    parser.add_argument(
        "--data",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="calendars as files, folders or links, or YAML or JSON with the party's entry"
        " as a whole problem would have it",
    )
    add_encoding(parser)
    parser.add_argument(
        "--out",
        dest="folder",
        type=Path,
        metavar="FOLDER",
        required=True,
        help="a new folder for the party's keys, data and audit",
    )
    _add_party(parser)
    add_broker(parser, "only make the folder")


def agent(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="+",
        type=Path,
        metavar="DIR/agents/NAME",
        help="this party's folder, or those of several parties that trust this host",
    )
    _add_party(parser)
    add_broker(parser)


def _add_party(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print each verdict as a line of JSON")
    add_write_calendar(parser, "this party's")
    add_disclose(parser, None)
    parser.add_argument(
        "--privacy-cap",
        metavar="N%",
        help="the most of this party's busy time that others may come to know for certain",
    )
    add_engine(parser)
    add_log(parser)


def audit(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="this party's folder")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def keys(parser: ArgumentParser) -> None:
    audit(parser)
    parser.add_argument(
        "--pin",
        action="append",
        default=[],
        metavar="NAME=FINGERPRINT",
        help="accept only this key from that party, in place of any other; may be repeated",
    )


def convene(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the swarm folder")
    parser.add_argument(
        "--stay",
        action="store_true",
        help="keep the swarm up and answer again after each change, until Ctrl-C",
    )
    parser.add_argument(
        "--previous",
        type=Path,
        metavar="RESULT.json",
        help="start from an earlier result of meetings, and say what has changed since",
    )
    add_output(parser)
    add_search(parser.add_argument_group("search"), _CONVENING_TIMEOUT)
    add_log(parser)
    add_broker(parser)


def change(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the swarm folder")
    add_input(parser)
    parser.add_argument("--event", metavar="NAME", help="the problem after this scripted event")
    parser.add_argument(
        "--pin",
        action="append",
        default=[],
        metavar="NAME[=VALUE]",
        help="fix a variable, by default at its value in the last answer; may be repeated",
    )
    parser.add_argument("--force", action="store_true", help="overwrite a party's own edits")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--timeout",
        type=float,
        default=_CONVENING_TIMEOUT,
        metavar="SECONDS",
        help=f"how long to wait for the result (default: {_CONVENING_TIMEOUT:g})",
    )
    add_broker(parser, "do not wait for the result", waits=False)


def watch(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, nargs="?", metavar="DIR", help="log in as this swarm's watcher"
    )
    parser.add_argument("--json", action="store_true", help="print JSON Lines")
    parser.add_argument(
        "--agent",
        action="append",
        default=[],
        metavar="NAME",
        help="only what this agent sends or gets; may be repeated",
    )
    kind = parser.add_argument(
        "--kind",
        action="append",
        default=[],
        metavar="KIND",
        help="only this kind, of %(choices)s; may be repeated "
        "(default: all but poll, report, notice, standing and key)",
    )
    kind.choices = _MessageKinds()  # `add_argument` would look at them
    page = parser.add_argument_group("page and recording")
    page.add_argument(
        "--web", action="store_true", help="serve a page on 127.0.0.1 in place of the text"
    )
    page.add_argument("--port", type=int, metavar="N", help="the page's port (default: a free one)")
    add_record(page)
    page.add_argument(
        "--replay", type=Path, metavar="FILE", help="follow a recording in place of a broker"
    )
    add_broker(parser, "none, with --replay")


def generate(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    for name, kind in registry.generators().items():
        own = kinds.add_parser(
            name,
            help=kind.summary.replace("%", "%%"),
            description=f"Write {kind.summary}.",
            allow_abbrev=False,
        )
        for size, default in {**kind.sizes, "seed": 0}.items():
            own.add_argument(
                f"--{size}", type=int, default=default, metavar="N", help=f"default: {default}"
            )
        own.add_argument(
            "--out",
            type=Path,
            required=bool(kind.folder),
            metavar="DIR" if kind.folder else "FILE",
            help=f"gets {' and '.join(kind.folder)}" if kind.folder else "default: print it",
        )
        own.add_argument("--force", action="store_true", help="replace what is there")
