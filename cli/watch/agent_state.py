"""The state of one agent, as far as a watcher can infer it from the messages."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass

from accord.broker.messages import (
    CONVENER,
    GREETING,
    Backtrack,
    Bye,
    Failed,
    Hello,
    Message,
    PeerMessage,
    Poll,
    Report,
    Sealed,
    Start,
    Stop,
)
from accord.core.primitives.atoms import Values
from accord.core.wording import printable

STUCK_SECONDS = 5.0
_SEALED_STATES = {"hello": "waiting", "bye": "done", "failed": "failed"}


@dataclass
class AgentState:
    sent: int = 0
    received: int = 0
    nogoods: int = 0
    last_message: Message | None = None
    _report: Report | None = None
    _exit: Bye | Failed | None = None
    _is_known: bool = False
    _sealed_state: str = ""
    _unanswered_since: float | None = None
    _active_at: float = 0.0

    def on_sent(self, message: Message, now: float) -> None:
        self._is_known, self._unanswered_since = True, None
        last = self._report
        match message:
            case Report() if last and (message.epoch, message.serial) <= (last.epoch, last.serial):
                return
            case Report():
                self._report = message
                if last and (message.busy, message.confirmed) == (last.busy, last.confirmed):
                    return
            case Hello():
                self._report = self._exit = None
            case Bye() | Failed():
                self._exit = message
            case _ if isinstance(message, PeerMessage):
                self.sent += 1
                self.nogoods += isinstance(message, Backtrack)
        self.last_message, self._active_at = message, now

    def on_sealed(self, sealed: Sealed, recipient: str, now: float) -> None:
        """Only its kind can be seen."""
        if sealed.kind != GREETING:
            self.on_sent(sealed, now)
            self.sent += recipient != CONVENER
            self.nogoods += sealed.kind == "nogood"
            self._sealed_state = _SEALED_STATES.get(sealed.kind, "thinking")

    def on_convener_message(self, message: Message, now: float) -> None:
        """A poll and a stop must be answered, unless they cross the agent's final `Bye`."""
        has_left = isinstance(self._exit, Bye) and self._exit.final
        if isinstance(message, Start) and not (
            self._report and self._report.epoch >= message.epoch
        ):
            self._report = self._exit = None
        elif isinstance(message, Poll | Stop) and self._unanswered_since is None and not has_left:
            self._unanswered_since = now

    def reset(self) -> None:
        self._report = self._exit = None

    @property
    def values(self) -> Values | None:
        """The values of its latest local solution, unless that is part of a joint candidate."""
        report = self._report
        return (
            report.confirmed.values if report and report.confirmed and not report.digest else None
        )

    def state(self, now: float, silence_limit: float, disputed: Set[str]) -> tuple[str, str]:
        """One word for the state and, if the agent is in trouble, a phrase that says how."""
        silence = 0 if self._unanswered_since is None else now - self._unanswered_since
        if isinstance(self._exit, Failed):
            return "failed", f"has failed: {printable(self._exit.cause[:300])}"
        if silence > silence_limit and self._is_known:
            return "gone", f"has not answered for {silence:.0f} s"
        if silence > silence_limit:
            return "missing", f"has not appeared in {silence:.0f} s"
        if self._exit:
            return "done", ""
        if self._sealed_state:
            return self._sealed_state, ""
        if not (report := self._report):
            return "waiting" if self._is_known else "expected", ""
        if report.busy and (quiet := now - self._active_at) > STUCK_SECONDS:
            return "stuck", f"has been thinking for {quiet:.0f} s without a word to the others"
        if report.busy or not (report.confirmed or report.revisions):
            return "thinking" if report.busy else "waiting", ""
        return "agreeing" if disputed.isdisjoint(self.values or ()) else "disputing", ""
