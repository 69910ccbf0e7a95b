"""A result as one HTML file that loads nothing and runs no script."""

from base64 import b64encode
from hashlib import sha256

from accord.cli.pages.answer import answer_html
from accord.cli.pages.plot import plot_of
from accord.cli.pages.rendering import render, static
from accord.core.outcome import Status
from accord.core.wording import printable
from accord.scenarios.results.audit import percent
from accord.scenarios.results.result import Result, accounts_of, spelled, spelled_gap

REPORT_VERSION = 1

_MEANINGS = {
    Status.SOLVED: "The answer is valid.",
    Status.OPTIMAL: "The answer is proved best.",
    Status.INFEASIBLE: "It is proved that there is no answer.",
    Status.UNKNOWN: "The run ended before an answer or a proof.",
}
_LEVELS = {
    "answer": "the values that were chosen, and masked shares",
    "nogoods": "values of public variables, and nogoods over them",
    "domains": "values of public variables, nogoods, which values an agent rules out, "
    "the prices of values, and tokens with candidates",
    "constraints": "values, nogoods, ruled-out values, prices, tokens, "
    "and constraints over public variables",
}
_STATISTICS = {"wall_s": "Seconds", "checks": "Constraint checks"}

# By heading: the kinds of message that are counted, and what they show.
_DISCLOSURES = {
    "Shares": (("share", "shuffled"), "masked prices, which alone are random numbers"),
    "Values": (
        ("chosen", "ok", "move", "proposal", "bid", "trial", "decision"),
        "values that it chose, tried or suggested",
    ),
    "Nogoods": (("nogood",), "combinations of values that it cannot accept"),
    "Domains": (("prune", "ask"), "which values it has left"),
    "Prices": (("quote", "prices", "util"), "what values would cost it, or its branch of a tree"),
    "Candidates": (
        ("baton", "batch"),
        "partial schedules, routes or plans, its own and those it passed on",
    ),
    "Constraints": (("terms",), "its constraints over public variables, for a mediator"),
    "Reports": (("report", "reply"), "its state, public values and costs, for the convener"),
}
_POOLED = "one agent was given all the data of every party, even what is private"
_LISTED_VARIABLES = 200


def report_html(result: Result, title: str) -> str:
    style, accounts = static("style.css"), accounts_of(result)
    is_pooled = len(accounts) == 1 < len(result.climbed)
    return render(
        "report.html",
        version=REPORT_VERSION,
        title=title,
        style=style,
        style_digest=b64encode(sha256(style.encode()).digest()).decode(),
        result=result,
        verdict=_verdict,
        answer_html=answer_html,
        plot_of=plot_of,
        statistics=_STATISTICS,
        level=_POOLED if is_pooled else _LEVELS[result.disclosed],
        disclosures=_DISCLOSURES,
        accounts=accounts,
        uncounted=[agent for agent, account in accounts.items() if not account],
        audits=result.audit,
        percent=percent,
        most_listed=_LISTED_VARIABLES,
        sent=lambda account, kinds: sum(account.sent.get(kind, 0) for kind in kinds),
    )


def _verdict(result: Result) -> str:
    words = _MEANINGS[result.status]
    if result.decisions is not None:
        made = printable("; ".join(result.decisions)) or "none"
        words = f"The answer is a preferred solution. Decisions: {made}."
    if result.objective is not None:
        words += f" Objective: {spelled(result.objective)}."
        if result.status != Status.OPTIMAL:
            words += f" No answer can beat {spelled(result.bound)}{spelled_gap(result)}."
    return f"{words} {printable(result.reason)}" if result.reason else words
