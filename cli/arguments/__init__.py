"""The commands and their help. Nothing in this package imports anything slow."""

from __future__ import annotations

from argparse import Action, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from accord.cli.arguments import options

_EXIT_CODES = """\
exit codes:
  0 an answer            3 proved infeasible
  1 the run failed       4 no answer in time
  2 bad input or usage   130 interrupted"""


class _Command(NamedTuple):
    summary: str
    epilog: str
    add_options: Callable[[ArgumentParser], None] | None = None


_COMMANDS = {
    "solve": _Command(
        "run a whole swarm on this machine and print its answer",
        "examples:\n  accord solve week.yaml\n  accord solve week.yaml --out result.json\n"
        f"  accord solve graph.col --colors 4 --agents 4\n\n{_EXIT_CODES}",
        options.solve,
    ),
    "check": _Command(
        "verify a result against its problem, without any solver",
        "example:\n  accord check week.yaml --result result.json\n\n"
        "exit codes:\n  0 valid   1 not valid   2 bad input, or no answer to check",
        options.check,
    ),
    "busy": _Command(
        "show the busy times that were read for each person and room",
        "examples:\n  accord busy week.yaml\n  accord busy swarm/agents/sales",
        options.busy,
    ),
    "split": _Command(
        "write a folder with each party's input, credentials and a compose file",
        "example:\n  accord split week.yaml --out swarm",
        options.split,
    ),
    "invite": _Command(
        "write an invitation for each party, from the public terms alone",
        "example:\n  accord invite terms.yaml --out swarm",
        options.invite,
    ),
    "join": _Command(
        "accept an invitation with your own data and keys, and run your agent",
        "example:\n  accord join sales.json --data sales.ics --out sales"
        f" --broker mqtts://HOST\n\n{_EXIT_CODES}",
        options.join,
    ),
    "agent": _Command(
        "run the agents of one or more parties until the convener dismisses them",
        "examples:\n  accord agent swarm/agents/sales --broker mqtt://127.0.0.1\n"
        f"  accord agent swarm/agents/* --broker mqtt://NODE1,mqtt://NODE2\n\n{_EXIT_CODES}",
        options.agent,
    ),
    "convene": _Command(
        "lead a swarm's agents, wherever they run, and print their answer",
        f"example:\n  accord convene swarm --broker mqtt://127.0.0.1\n\n{_EXIT_CODES}",
        options.convene,
    ),
    "audit": _Command(
        "show what a party has given away, and to whom",
        "example:\n  accord audit sales",
        options.audit,
    ),
    "keys": _Command(
        "print the fingerprints of a party's own key and of those that it has pinned",
        "example:\n  accord keys sales",
        options.keys,
    ),
    "change": _Command(
        "update a swarm folder, and any swarm that runs from it, to an edited problem",
        "examples:\n  accord change swarm week.yaml --broker mqtt://127.0.0.1\n"
        "  accord change swarm week.yaml --pin kickoff=2027-03-01T10:00\n"
        f"  accord change swarm week.yaml --event 'legal joins'\n\n{_EXIT_CODES}",
        options.change,
    ),
    "watch": _Command(
        "follow the conversations on a broker, in plain words or on a live page",
        "examples:\n  accord watch --broker mqtt://127.0.0.1 --agent sales --kind nogood\n"
        "  accord watch --broker mqtt://127.0.0.1 --web --record week.rec\n"
        "  accord watch --replay week.rec --web",
        options.watch,
    ),
    "generate": _Command(
        "write a random problem, which is the same for the same seed",
        "example:\n  accord generate meetings --people 20 --meetings 50 --out week.yaml",
        options.generate,
    ),
    "schema": _Command(
        "print the JSON Schema of the YAML and JSON files, for editors",
        "example:\n  accord schema > accord.schema.json",
    ),
}


def build_parser(words: Sequence[str] | None = None) -> ArgumentParser:
    """Given the `words` that it will parse, it leaves out what they cannot need, to save time."""
    parser = ArgumentParser(
        prog="accord",
        description="Agents with private data solve one constraint problem together, over MQTT.",
        epilog=f"Try: accord solve examples/team-week.yaml\n\n{_EXIT_CODES}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in words[:1] if words and words[0] in _COMMANDS else _COMMANDS:
        summary, epilog, add_options = _COMMANDS[name]
        own = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=epilog,
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if add_options and (words is None or name in words):
            add_options(own)
    return parser


class _Version(Action):
    """Unlike argparse's own, this looks the version up only when asked: that takes time."""

    def __call__(self, parser: ArgumentParser, namespace: Namespace, *_: object) -> None:
        from importlib.metadata import version

        print(f"accord {version('accord-solver')}")
        parser.exit()
