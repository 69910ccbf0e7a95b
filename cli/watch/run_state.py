"""The state of one run as a watcher infers it, and the frames that the live page gets of it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from accord.broker.messages import (
    CONVENER,
    GREETING,
    WATCHER,
    Backtrack,
    Envelope,
    Message,
    Notice,
    PeerMessage,
    Poll,
    Sealed,
    Standing,
    Start,
)
from accord.cli.watch.agent_state import AgentState
from accord.cli.watch.answer_panel import AnswerPanel, numbers_in, score_of
from accord.cli.watch.narration import activity_of, narrate
from accord.cli.watch.watcher import public_view_in
from accord.core.outcome import Outcome, Status
from accord.core.wording import printable
from accord.scenarios.results.result import spelled
from accord.scenarios.scenario import PublicView

_MOST_AGENTS, _MOST_LINKS, _SHOWN_LINKS = 2_000, 100_000, 600
_SHOWN_NOGOODS, _SHOWN_POINTS, _SHOWN_TIERS, _LONGEST_TEXT = 12, 400, 4, 400
_COOLING_SECONDS = 0.7

# The convener publishes at least every 5 s, and gives an agent this long before it calls it absent.
_CONVENER_SILENCE = 12.0
_LEAST_AGENT_SILENCE, _SILENCE_PER_AGENT = 3.0, 0.06


class Frame(NamedTuple):
    data: dict[str, Any]
    panel: AnswerPanel


@dataclass
class _Traffic:
    messages: int = 0
    last_at: float = 0.0


class RunState:
    def __init__(self, run: str, now: float) -> None:
        self.run = run
        self._began = self._last_message_at = now
        self._convener_at: float | None = None
        self._notice, self._activity = "", "gathering"
        self._public_view: PublicView | None = None
        self._standing = Standing(status=Status.UNKNOWN, is_verdict=False)
        self._agents: dict[str, AgentState] = {}
        self._links: dict[tuple[str, str], _Traffic] = {}
        self._nogoods: deque[tuple[float, Envelope]] = deque(maxlen=_SHOWN_NOGOODS)
        self._curve: list[tuple[float, Standing]] = []
        self._bytes = 0
        self._panel = AnswerPanel("")
        self._sentences: dict[int, tuple[Message, str]] = {}

    def receive(self, envelope: Envelope, size: int, now: float) -> None:
        sender, recipient, message = envelope
        self._last_message_at = now
        source, target = self._agent(sender), self._agent(recipient)
        if sender == CONVENER:
            self._convener_at = now
            self._on_convener_message(message, now)
            if target:
                target.on_convener_message(message, now)
        elif source and isinstance(message, Sealed):
            source.on_sealed(message, recipient, now)
        elif source:
            source.on_sent(message, now)
        if (
            source
            and target
            and isinstance(message, PeerMessage | Sealed)
            and message.kind != GREETING
        ):
            target.received += 1
            self._bytes += size
            if isinstance(message, Backtrack):
                self._nogoods.append((now, envelope))
            pair = min(sender, recipient), max(sender, recipient)
            if pair in self._links or len(self._links) < _MOST_LINKS:
                traffic = self._links.setdefault(pair, _Traffic())
                traffic.messages, traffic.last_at = traffic.messages + 1, now

    def _agent(self, name: str) -> AgentState | None:
        is_new = name not in self._agents and name not in (CONVENER, WATCHER)
        if is_new and len(self._agents) < _MOST_AGENTS:
            self._agents[name] = AgentState()
        return self._agents.get(name)

    def _on_convener_message(self, message: Message, now: float) -> None:
        match message:
            case Notice() if message.public_view and message.public_view != self._notice:
                self._notice = message.public_view
                self._public_view = public_view_in(message, self.run)
                self._sentences = {}
                for name in self._public_view.agents if self._public_view else ():
                    self._agent(name)
            case Standing():
                self._on_standing(message, now)
            case Sealed(kind="start"):
                self._activity = "working under seal"
            case Start():
                self._activity = "explaining" if message.without else "starting"
            case Poll() if message.turn and self._activity != "explaining":
                self._activity = activity_of(message.turn)

    def _on_standing(self, standing: Standing, now: float) -> None:
        last, self._standing = self._standing, standing
        if last.is_verdict and not standing.is_verdict:
            self._activity, self._curve = "gathering", []
            for name, agent in self._agents.items():
                if not self._public_view or name in self._public_view.agents:
                    agent.reset()
        if not standing.costs:
            self._curve = []
        elif not self._curve or (last.costs, last.bounds) != (standing.costs, standing.bounds):
            if len(self._curve) >= _SHOWN_POINTS:
                del self._curve[1:-1:2]
            self._curve.append((now, standing.amended(values={})))

    def frame(self, now: float) -> Frame:
        standing, places = self._standing, {name: n for n, name in enumerate(self._agents)}
        candidate, disputed = self._candidate()
        cached, self._sentences = self._sentences, {}

        def describe(message: Message | None) -> str:
            if message is None:
                return ""
            known = cached.get(id(message))
            words = known[1] if known else _short(narrate(message, self._public_view))
            self._sentences[id(message)] = message, words
            return words

        silence_limit = max(_LEAST_AGENT_SILENCE, _SILENCE_PER_AGENT * len(places))
        agents: list[dict[str, object]] = []
        for name, agent in self._agents.items():
            state, trouble = agent.state(now, silence_limit, disputed)
            counts = {"sent": agent.sent, "received": agent.received, "nogoods": agent.nogoods}
            words = {"trouble": trouble, "said": describe(agent.last_message)}
            agents.append({"name": _short(name), "state": state, **counts, **words})
        activity = "failed" if standing.failure else standing.status
        data = {
            "run": self.run,
            "seconds": (self._last_message_at if standing.is_verdict else now) - self._began,
            "activity": activity if standing.is_verdict else self._activity,
            "trouble": self._trouble(now),
            "bytes": self._bytes,
            "agents": agents,
            "links": [[places[a], places[b], *figures] for a, b, *figures in self._busiest(now)],
            "hidden_links": max(0, len(self._links) - _SHOWN_LINKS),
            "nogoods": [
                [time - self._began, places[sender], places[recipient], describe(message)]
                for time, (sender, recipient, message) in reversed(self._nogoods)
            ],
            **self._objective(),
        }
        if (panel := self._answer(candidate, len(disputed))) != self._panel:
            self._panel = panel
        return Frame(data, self._panel)

    def _trouble(self, now: float) -> str:
        if self._standing.failure:
            return f"The run has failed: {_short(self._standing.failure)}"
        silence = now - (self._convener_at or self._began)
        if silence < _CONVENER_SILENCE or self._standing.is_verdict:
            return ""
        return f"Nothing has been heard from the convener for {silence:.0f} s."

    def _busiest(self, now: float) -> Iterator[tuple[str, str, int, float]]:
        """The links with the most messages. A link's heat is 1 at a message, and then fades."""
        links = sorted(self._links.items(), key=lambda link: -link[1].messages)
        for (one, other), traffic in links[:_SHOWN_LINKS]:
            heat = math.exp(min(traffic.last_at - now, 0) / _COOLING_SECONDS)
            yield one, other, traffic.messages, 0 if self._standing.is_verdict else round(heat, 2)

    def _candidate(self) -> tuple[dict[str, int] | None, set[str]]:
        """The agents' local solutions merged, if all have one, and the variables in dispute."""
        candidate: dict[str, int] = {}
        solutions = [agent.values for agent in self._agents.values()]
        disputed = {
            name
            for values in solutions
            for name, value in (values or {}).items()
            if candidate.setdefault(name, value) != value
        }
        return None if None in solutions else candidate, disputed

    def _answer(self, candidate: dict[str, int] | None, disputes: int) -> AnswerPanel:
        best = self._standing
        if best.status != Status.UNKNOWN:
            caption = "The verdict." if best.is_verdict else "The best so far."
            outcome = Outcome(
                best.status, best.values, conflict=best.conflict, minimal=best.minimal
            )
            return AnswerPanel(caption, self._public_view, outcome)
        if best.is_verdict:
            return AnswerPanel("The run has ended without an answer.")
        if not (candidate and disputes) or self._activity == "explaining":
            return AnswerPanel("There is no answer yet.")
        caption = f"A candidate, with {disputes:,} value{'s' * (disputes > 1)} in dispute."
        return AnswerPanel(caption, self._public_view, Outcome(Status.SOLVED, candidate))

    def _objective(self) -> dict[str, object]:
        """The curve of each tier.

        Only the first tier gets a bound, and only if it is a number: the other tiers depend on it.
        """
        curves: dict[str, list[list[float | None]]] = {}
        objective = bound = None
        for time, standing in self._curve:
            objective = score_of(self._public_view, standing.costs)
            bound = score_of(self._public_view, standing.bounds or standing.costs)
            bounds = numbers_in(bound, standing.bounds or standing.costs)
            numbers = numbers_in(objective, standing.costs)
            is_whole = not isinstance(objective, dict) or len(objective) == len(numbers)
            for tier, (name, value) in enumerate(list(numbers.items())[:_SHOWN_TIERS]):
                plotted = bounds.get(name) if standing.bounds and is_whole and tier == 0 else None
                curves.setdefault(_short(name), []).append([time - self._began, value, plotted])
        if not curves:
            return {"curves": []}
        scores = {"objective": _short(spelled(objective)), "bound": _short(spelled(bound))}
        return {"curves": list(curves.items()), **scores}


def _short(text: str) -> str:
    return printable(text[:_LONGEST_TEXT]) + "\u2026" * (len(text) > _LONGEST_TEXT)
