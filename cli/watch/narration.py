"""Messages in plain words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

from accord.broker.messages import (
    COST_BOUND,
    AddLink,
    Ask,
    Backtrack,
    Bye,
    Failed,
    Grow,
    Hello,
    Message,
    Move,
    Notice,
    Offer,
    Ok,
    PeerMessage,
    Poll,
    Proposal,
    Prune,
    Quote,
    Report,
    Standing,
    Start,
    Stop,
    Terms,
    Token,
)
from accord.core.errors import MISFITS
from accord.core.outcome import Status
from accord.core.primitives.domain import Domain, Span
from accord.scenarios.scenario import PublicView

_BUDGET_MARK = "\0"
_BUDGET = re.compile(r"\0budget (\d+) of ")
_LONGEST_LIST = 8
_SPELLED_CHOICES = 3

_ORDERS = {
    None: "asks for news",
    "propagate": "says to narrow domains",
    "repair": "says to repair",
    "mediate": "says to mediate",
    "search": "says to search",
}
_VERDICTS = {
    Status.INFEASIBLE: "declares that there is no solution",
    Status.UNKNOWN: "ends the search without an answer",
}


def narrate(message: Message, public_view: PublicView | None) -> str:
    """What the sender says. Without a public view, values are plain numbers."""
    try:
        words = _Narrator(public_view).tell(message)
    except MISFITS:
        words = _Narrator(None).tell(message)
    return _BUDGET.sub(_budget_in_words, words).replace(COST_BOUND, "the cost ceiling")


def _budget_in_words(found: re.Match[str]) -> str:
    return "the budget of " if found[1] == "0" else f"the tier {found[1]} budget of "


def _listed(items: Iterable[str]) -> str:
    items = list(items)
    hidden = len(items) - _LONGEST_LIST
    return ", ".join(items[:_LONGEST_LIST]) + (f" and {hidden} more" if hidden > 0 else "")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _start(start: Start) -> str:
    aim = " to lower the cost" if COST_BOUND in start.ranges else ""
    if start.without:
        aim = f" without {_listed(start.without)}"
    if start.stage:
        aim = f" at stage {start.stage}{aim}"
    return f"opens epoch {start.epoch.number}{aim}, and gives it rank {start.rank}"


def _order(poll: Poll) -> str:
    if poll.resend:
        return "asks for all state again"
    if poll.temperature is not None:
        return "says to try cheaper values"
    return _ORDERS[poll.turn] + (
        "" if poll.cost_bound is None else f" at a cost up to {poll.cost_bound}"
    )


def _notice(notice: Notice | Standing) -> str:
    if isinstance(notice, Standing):
        costs = f" at a cost of {_listed(map(str, notice.costs))}" if notice.costs else ""
        news = "the verdict" if notice.is_verdict else "the standing"
        return f"publishes {news}: {notice.failure or notice.status}{costs}"
    if notice.status:
        return f"publishes the result of revision {notice.revision}: {notice.status}"
    return "publishes the outline"


class _Narrator:
    def __init__(self, public_view: PublicView | None) -> None:
        self._public_view = public_view

    def tell(self, message: Message) -> str:
        if isinstance(message, PeerMessage):
            return self._between_agents(message)
        match message:
            case Hello():
                return f"is here, and holds {_listed(message.variables) or 'nothing public'}"
            case Grow():
                return f"asks for stage {message.stage}"
            case Offer(stage=stage, hello=hello):
                held = hello and _counted(len(hello.variables), "public variable")
                return f"offers stage {stage}, with {held}" if held else f"declines stage {stage}"
            case Start():
                return _start(message)
            case Poll():
                return _order(message)
            case Report():
                return self._report(message)
            case Stop():
                return self._stop(message)
            case Failed():
                return f"fails: {message.cause}"
            case Bye():
                act = "signs off" if message.final else "has the verdict"
                return f"{act} after {_counted(message.tally.messages, 'message')}"
            case Notice() | Standing():
                return _notice(message)

    def _between_agents(self, message: PeerMessage) -> str:
        match message:
            case Ok():
                return f"proposes {self._values(message.values)}"
            case Backtrack():
                return f"refuses: nothing works when {' and '.join(self._conditions(message))}"
            case AddLink():
                return f"asks to follow {_listed(message.variables)}"
            case Prune():
                left = (self._choices(name, spans) for name, spans in message.domains.items())
                return f"narrows {_listed(left)}" if message.domains else "has no objection yet"
            case Ask():
                return f"asks what it would cost to move {_listed(message.candidates)}"
            case Quote():
                clashes = (
                    f"{name} clashes at {sum(map(bool, weights))} of "
                    + _counted(len(weights), "value")
                    for name, weights in message.hard.items()
                )
                wishes = (f"has wishes for {name}" for name in message.soft)
                return f"answers: {_listed([*clashes, *wishes]) or 'any value will do'}"
            case Move():
                values = {name: setting.value for name, setting in message.settings.items()}
                return f"tries {self._values(values)}"
            case Token():
                subjects = _listed(dict.fromkeys(post.subject for post in message.posts))
                return f"hands on baton {message.lane} with {subjects or 'no news'}"
            case Terms():
                return f"discloses {_counted(len(message.constraints), 'constraint')}"
            case Proposal(values=proposed):
                return "finds no way" if proposed is None else f"suggests {self._values(proposed)}"

    def _stop(self, stop: Stop) -> str:
        if stop.leaving:
            return "says that the swarm goes on without it"
        if stop.status == Status.UNKNOWN and stop.incarnation is None:
            return "lets it go"
        agreed = f": {self._values(stop.agreed.values)}" if stop.agreed else ""
        answer = "the optimum" if stop.status == Status.OPTIMAL else "agreement"
        return _VERDICTS.get(stop.status, f"declares {answer}{agreed}")

    def _report(self, report: Report) -> str:
        if report.refuted is not None:
            return "has proved that this epoch has no solution"
        if report.refused is not None and report.confirmed is None:
            return f"has proved that the cost exceeds {report.refused}"
        if report.confirmed is None:
            return "is thinking" if report.busy else "has no local solution yet"
        return f"confirms {self._values(report.confirmed.values) or 'its part'}"

    def _choices(self, name: str, spans: Iterable[Span]) -> str:
        left = Domain.covering(spans)
        if not 0 < len(left) <= _SPELLED_CHOICES:
            return f"{name} to {_counted(len(left), 'choice')}"
        return f"{name} to {' or '.join(self._spell(name, value) for value in left)}"

    def _values(self, values: Mapping[str, int]) -> str:
        return _listed(f"{name} = {self._spell(name, value)}" for name, value in values.items())

    def _conditions(self, backtrack: Backtrack) -> Iterator[str]:
        for name in dict.fromkeys(atom.variable for atom in backtrack.unary):
            own = [(r, self._spell(name, v)) for n, r, v in backtrack.unary if n == name]
            bounds, holes = dict(own), [value for relation, value in own if relation == "!="]
            words = _range(
                bounds.get("==") or bounds.get(">="), bounds.get("==") or bounds.get("<=")
            )
            if holes:
                words += f"{' but ' if words else ''}not {_listed(holes)}"
            yield f"{name} is {words}"
        limits = {(left, right): at_most for left, right, at_most in backtrack.differences}
        while limits:
            (left, right), most = limits.popitem()
            back = limits.pop((right, left), None)
            least = None if back is None else self._distance(-back)
            if most == back == 0:
                yield f"{left} equals {right}"
            elif most == back:
                yield f"{left} is within {self._distance(most)} of {right}"
            else:
                yield f"{left} minus {right} is {_range(least, self._distance(most))}"

    def _spell(self, name: str, value: int) -> str:
        return (
            self._public_view.spell(name, value)
            if self._public_view and name[:1] != _BUDGET_MARK
            else str(value)
        )

    def _distance(self, distance: int) -> str:
        return self._public_view.spell_distance(distance) if self._public_view else str(distance)


def _range(low: str | None, high: str | None) -> str:
    if low and high:
        return low if low == high else f"from {low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else ""
