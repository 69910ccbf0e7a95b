"""A result as one HTML file that loads nothing and runs no script."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from hashlib import sha256

from accord.cli.pages.answer import answer_html
from accord.cli.pages.markup import Html, joined, static, table, tag
from accord.core.outcome import Account, Status
from accord.core.wording import printable
from accord.scenarios.results.result import Result, accounts_of, spelled

REPORT_VERSION = 1

_MEANINGS = {
    Status.SOLVED: "The answer is valid.",
    Status.OPTIMAL: "The answer is proved best.",
    Status.INFEASIBLE: "It is proved that there is no answer.",
    Status.UNKNOWN: "The run ended before an answer or a proof.",
}
_LEVELS = {
    "nogoods": "values of public variables, and nogoods over them",
    "domains": "values of public variables, nogoods, and which values an agent rules out",
    "constraints": "values, nogoods, ruled-out values, and constraints over public variables",
}
_STATISTICS = {"wall_s": "Seconds", "checks": "Constraint checks"}

# By heading: the kinds of message that are counted, and what they show.
_DISCLOSURES = {
    "Values": (("ok", "move", "proposal"), "values that it chose, tried or suggested"),
    "Nogoods": (("nogood",), "combinations of values that it cannot accept"),
    "Domains": (("prune", "ask"), "which values it has left"),
    "Prices": (("quote",), "what values would cost it"),
    "Drafts": (("baton",), "partial schedules, routes or plans, its own and those it passed on"),
    "Constraints": (("terms",), "its constraints over public variables, for a mediator"),
    "Reports": (("report",), "its state, public values and total cost, for the convener"),
}
_LISTED_VARIABLES = 200


def report_html(result: Result, title: str) -> str:
    style = static("style.css")
    digest = b64encode(sha256(style.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'"
    head = Html(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="accord-report-version" content="{REPORT_VERSION}">'
    )
    header = tag(
        "header",
        tag("h1", "Accord"),
        tag("span", printable(title), class_="subject"),
        tag("span", result.status, class_=f"badge {result.status}"),
    )
    main = tag("main", *_sections(result), class_="report")
    names = tag("title", f"{printable(title)}: {result.status}")
    page = [tag("head", head, names, tag("style", Html(style))), tag("body", header, main)]
    return f"<!doctype html>\n{tag('html', *page, lang='en')}\n"


def _sections(result: Result) -> Iterator[Html]:
    for name, step in result.steps or [("", result)]:
        heading = "Conflict" if step.status == Status.INFEASIBLE else "Answer"
        heading += name and f": {printable(name)}"
        answer = tag("div", answer_html(step), class_="answer")
        yield tag("section", tag("h2", heading), tag("p", _verdict(step), class_="note"), answer)
    figures = (
        tag("div", tag("dt", _STATISTICS.get(key, key.capitalize())), tag("dd", _number(value)))
        for key, value in result.stats.items()
    )
    heading = "Statistics of the last step" if result.steps else "Statistics"
    yield tag("section", tag("h2", heading), tag("dl", *figures, class_="figures"))
    level = f"The run used the level {result.disclosed}: {_LEVELS[result.disclosed]}."
    yield tag(
        "section",
        tag("h2", "What each agent disclosed"),
        tag("p", level, " Each agent counted the messages that it sent.", class_="note"),
        _disclosures(accounts_of(result)),
        id="disclosed",
    )


def _verdict(result: Result) -> str:
    words = _MEANINGS[result.status]
    if result.objective is not None:
        words += f" Objective: {spelled(result.objective)}."
        if result.status != Status.OPTIMAL:
            words += f" No answer can beat {spelled(result.bound)}."
    return f"{words} {printable(result.reason)}" if result.reason else words


def _disclosures(accounts: Mapping[str, Account | None]) -> Html:
    rows = ([printable(agent), *_cells(own)] for agent, own in accounts.items() if own)
    headings = ["Agent", "Public variables", *_DISCLOSURES, "Peers told", "Bytes to peers"]
    key = (tag("li", tag("b", name), f": {what}") for name, (_, what) in _DISCLOSURES.items())
    parts = [table(headings, rows, "numbers"), tag("ul", *key, class_="key")]
    if silent := [printable(agent) for agent, own in accounts.items() if not own]:
        parts.insert(1, tag("p", f"No count came from: {', '.join(silent)}."))
    return joined(parts)


def _cells(account: Account) -> Iterator[str]:
    names = [printable(name) for name in account.variables[:_LISTED_VARIABLES]]
    if (more := len(account.variables) - len(names)) > 0:
        names.append(f"and {more:,} more")
    count = tag("summary", _number(len(account.variables)))
    yield tag("details", count, ", ".join(names)) if names else "0"
    for kinds, _ in _DISCLOSURES.values():
        yield _number(sum(account.sent.get(kind, 0) for kind in kinds))
    yield from map(_number, (account.audience, account.bytes))


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
