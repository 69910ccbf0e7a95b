"""Options that several commands share."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any, get_args

from accord.core.choices import (
    DEFAULT_EXPLAIN,
    SEARCH_WORDS,
    AlgorithmChoice,
    Disclosure,
    EngineName,
)
from accord.scenarios import registry


def add_broker(parser: ArgumentParser, default: str | None = None, waits: bool = True) -> Any:
    """`--broker` is required unless there is a `default`, which says what happens without it."""
    group = parser.add_argument_group(
        "network",
        "The login may also come from ACCORD_USERNAME, ACCORD_PASSWORD, ACCORD_PASSWORD_FILE,\n"
        "ACCORD_CA_FILE, ACCORD_CERT_FILE and ACCORD_KEY_FILE.",
    )
    url = "mqtt://HOST:PORT or ws://HOST:PORT/PATH, or mqtts:// or wss:// for TLS"
    url += "; for the nodes of a cluster, repeat it or put commas between"
    url += f" (default: {default})" if default else ""
    group.add_argument("--broker", action="append", metavar="URL", required=not default, help=url)
    group.add_argument("--username", metavar="NAME", help="the user name at the broker")
    for option, meaning in [
        ("--password-file", "holds that user's password"),
        ("--ca-file", "the authority that the broker's certificate must come from"),
        ("--cert-file", "a client certificate"),
        ("--key-file", "the client certificate's key"),
    ]:
        group.add_argument(option, type=Path, metavar="FILE", help=meaning)
    if waits:
        group.add_argument(
            "--wait",
            type=float,
            default=10.0,
            metavar="SECONDS",
            help="how long to try a broker that is not up yet (default: 10)",
        )
    return group


def add_input(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="the problem, recognised from its content: YAML or JSON, CSPLib 046, DIMACS, XCSP,"
        " a job shop, PSPLIB, a PDDL domain and problem or a folder of factored MA-PDDL,"
        " a MovingAI map and scenario,"
        " pyDCOP with its distribution, or a meetings file with its list as CSV",
    )
    group = parser.add_argument_group("input")
    group.add_argument(
        "--format",
        metavar="NAME",
        help=", ".join([*registry.native_kinds(), *sorted(registry.formats())]),
    )
    add_encoding(group)
    group.add_argument(
        "--instance", type=int, metavar="N", help="which instance of a CSPLib or job shop file"
    )
    group.add_argument(
        "--colors",
        type=int,
        metavar="K",
        help="how many colours a graph may use (default: the fewest)",
    )
    group.add_argument(
        "--agents",
        type=int,
        metavar="N",
        help="how many agents share a file that names no owners, or how many robots to take",
    )
    group.add_argument(
        "--agent-types",
        metavar="TYPE,...",
        help="in plain PDDL, the types whose objects are agents (default: one agent does all)",
    )
    group.add_argument(
        "--model",
        choices=["timelines"],
        help="solve PDDL's BlocksWorld, Satellite or Trucks for the least makespan",
    )


def add_encoding(group: Any) -> None:
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the code page of files that are not Unicode, such as windows-1252",
    )


def add_log(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("log, on standard error")
    for option, choices, default in [
        ("--log-format", ["text", "json"], "text"),
        ("--log-level", ["debug", "info", "warning", "error"], "info"),
    ]:
        group.add_argument(option, choices=choices, default=default, help=f"default: {default}")


def add_seal(group: Any) -> None:
    group.add_argument(
        "--seal", action="store_true", help="let only its recipient read each message"
    )


def add_output(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as one JSON object")
    group.add_argument(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also write it, as .json, .txt, .csv, .ics (meetings), .plan (plans) or as a picture"
        " in .svg; repeatable",
    )
    group.add_argument(
        "--invitations",
        type=Path,
        metavar="DIR",
        help="also write each meeting's invitation as .ics, and as .eml if it must be sent",
    )
    group.add_argument(
        "--report",
        type=Path,
        metavar="FILE.html",
        help="also write one page with the answer, its picture, and what each agent disclosed",
    )
    group.add_argument(
        "--agenda",
        action="append",
        default=[],
        metavar="NAME",
        help="print and write only this person's meetings, in that person's time zone;"
        " may be repeated, or be 'all'",
    )
    return group


def add_write_calendar(group: Any, whose: str) -> None:
    group.add_argument(
        "--write-calendar",
        action="store_true",
        help=f"write {whose} meetings to its own CalDAV calendar",
    )


def add_record(group: Any) -> None:
    group.add_argument(
        "--record",
        type=Path,
        metavar="FILE",
        help="save all messages on the broker, for 'accord watch --replay'",
    )


def add_search(group: Any, timeout: float) -> None:
    group.add_argument(
        "--timeout",
        type=float,
        default=timeout,
        metavar="SECONDS",
        help=f"the time limit of the whole command, or inf (default: {timeout:g})",
    )
    group.add_argument(
        "--patience",
        type=float,
        metavar="SECONDS",
        help="when optimising, stop after this long without a better answer "
        "(default: 5 for PDDL and up to 200 meetings, more for more meetings, 10 for robots, "
        "20 for --model timelines, 1 for PDDL without a metric, else inf)",
    )
    group.add_argument(
        "--gap",
        metavar="PERCENT",
        help="when optimising, stop once the answer is proved this close to the best, such as 1%%",
    )
    group.add_argument(
        "--explain",
        type=float,
        default=DEFAULT_EXPLAIN,
        metavar="SECONDS",
        help=f"how long to spend on making a conflict minimal (default: {DEFAULT_EXPLAIN:g})",
    )
    group.add_argument(
        "--algorithm",
        choices=get_args(AlgorithmChoice),
        default="abt",
        help="abt-classic is the textbook baseline, and far slower; dpop is dynamic programming, "
        "for problems of small width; dyndfs is a central search for timelines; pbs1 and pbs2 are "
        "preference-based search, for decisions and schedules; flc extracts flexible plans by "
        "Flexible Local Changes (default: abt)",
    )


def add_disclose(group: Any, default: Disclosure | None) -> None:
    group.add_argument(
        "--disclose",
        choices=get_args(Disclosure),
        default=default,
        help="the most that may leave an agent if the search stalls: chosen values; also nogoods; "
        "also ruled-out values and prices; also its constraints over shared variables "
        f"(default: {default or 'as the folder or the invitation has it'})",
    )


def add_engine(group: Any) -> None:
    group.add_argument(
        "--engine",
        choices=get_args(EngineName),
        help="the solver inside each agent: compiled, or pure Python (default: pumpkin)",
    )
    group.add_argument(
        "--search",
        metavar="WORD,...",
        help=f"use the native engine, and search as these words say: {', '.join(SEARCH_WORDS)}",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="varies the search")
