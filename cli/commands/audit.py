"""`accord audit` shows what a party has given away, and to whom."""

import json
from argparse import Namespace
from collections.abc import Iterator, Mapping
from typing import Any

from accord.agents.runtime.folders.audit import StoredAudit
from accord.agents.runtime.folders.folder import read_agent
from accord.cli.exit_codes import ExitCode
from accord.core.choices import LEVEL_MEANINGS
from accord.core.wording import printable
from accord.scenarios.results.audit import Listing, percent

_NO_RECORD = "{} has no record here: its agent has not run, or could not write to this folder."


def run(arguments: Namespace) -> ExitCode:
    if stored := StoredAudit.of(arguments.folder):
        agent, data = stored.agent, stored.data()
    else:
        agent = read_agent(arguments.folder).agent_input.agent
        data = {"level": None, "proposed": {}, "refused": {}, "messages": {}}
    if arguments.json:
        version = StoredAudit.defaults["version"]
        print(json.dumps({"version": version, "agent": agent, **data}, indent=2))
    else:
        lines = _in_words(stored, data) if stored else [_NO_RECORD.format(agent)]
        print("\n".join(map(printable, lines)))
    return ExitCode.OK


def _in_words(stored: StoredAudit, data: Mapping[str, Any]) -> Iterator[str]:
    agent, level = stored.agent, stored.level
    yield f"{agent} has worked up to the level {level}, and its ceiling is {data['ceiling']}."
    yield f"At that level, {LEVEL_MEANINGS[level]}."
    if "busy_share" in data:
        cap = f" Its cap is {percent(data['privacy_cap'])}." if "privacy_cap" in data else ""
        share = percent(data["busy_share"])
        yield f"At most {share} of its busy time can be known for certain.{cap}"
    if "unplaced" in data:
        yield f"The others also know that no value of {', '.join(data['unplaced'])} suits all."
    if stored.unlisted:
        yield f"Its messages that are not itemised show {stored.unlisted}."
    yield ""
    it = "Apart from those, it" if stored.unlisted else "It"
    for verb in ("proposed", "refused"):
        yield f"{it} has {verb}{':' if data[verb] else ' nothing.'}"
        yield from _listed(data[verb])
        if past := [line for each in data["earlier"] for line in _listed(each[verb])]:
            yield f"Before the problem changed, it had {verb}:"
            yield from past
    yield f"It has sent these messages, as of {data['updated']}:"
    for peer, kinds in sorted(data["messages"].items()):
        yield f"  to {peer}: {', '.join(f'{count:,} {kind}' for kind, count in kinds.items())}"


def _listed(told: Mapping[str, Listing]) -> Iterator[str]:
    for name, each in told.items():
        count = f" ({each['count']:,} values)" if each["count"] > len(each["values"]) else ""
        recipients = ", ".join(each["to"]) or "nobody"
        yield f"  {name}: {', '.join(each['values'])}{count}; to {recipients}"
