"""Runs the convener from its folder, and solves again whenever the problem changes."""

from __future__ import annotations

import json
import logging
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from accord.agents.convener.question import Question
from accord.agents.runtime.folders.folder import CONVENER_FILE, ConvenerFolder, read_convener
from accord.agents.runtime.nodes.agent_node import new_incarnation
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.agents.runtime.pins import stamps_of
from accord.agents.runtime.run_control import RunControl
from accord.broker.messages import CONVENER, WATCHER, Envelope, Message, Notice
from accord.cli.terminal import ImprovementPrinter
from accord.core.errors import InputError
from accord.core.outcome import Outcome
from accord.scenarios.results.outcomes import public_result
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.result import Result, data_of, unmailed

log = logging.getLogger(__name__)


class FolderConvener:
    """A `Node` that wraps the convener. It calls `show` with each result if the swarm stays up.

    Each question is the `template`, with the revisions and the previous values filled in. The
    first result is compared with the `last` answer.
    """

    name = CONVENER

    def __init__(
        self,
        folder: Path,
        stored: ConvenerFolder,
        template: Question,
        control: RunControl,
        show: Callable[[Result], None],
        last: PreviousAnswer,
        writes_mails: bool,
    ) -> None:
        self._folder, self._stored, self._template, self._show = folder, stored, template, show
        print_better = ImprovementPrinter(log.info)
        self._control = replace(
            control, on_better=lambda better: print_better(self._public_result(better))
        )
        self._seen: object = None
        self._last, self._writes_mails = last, writes_mails
        self._result: Result | None = None
        self._is_dismissing = False
        self._began = control.began
        self._watchdog = Watchdog(*self._question(), new_incarnation())
        self._watchdog.announce(self._notice())

    @property
    def finished(self) -> bool:
        return self._watchdog.finished

    @property
    def wake_at(self) -> float:
        return self._watchdog.wake_at

    def result(self) -> Result:
        """The result of the last question. Raises `RunError` if the run failed."""
        outcome = self._watchdog.convener.outcome()
        return self._result or self._last.changed_to(
            self._public_result(outcome), self._stored.public_view
        )

    def receive(self, sender: str, message: Message) -> None:
        self._watchdog.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        convener = self._watchdog.convener
        outbox = self._watchdog.step(now)
        if convener.has_answered and not self._result:
            outbox.append(Envelope(CONVENER, WATCHER, self._conclude()))
        if self._control.interrupt.is_set() and not self._template.final:
            if convener.phase == "resting" and not (self._is_dismissing or self.finished):
                self._is_dismissing = True
                self._watchdog.dismiss()
            elif self.finished:
                self._warn_of_unconfirmed("their dismissal")
        # The file comes first: an agent that has changed may be part of a larger change.
        elif (
            convener.phase != "stopping"
            and not self.finished
            and (self._reload() or convener.is_outdated)
        ):
            self._result, self._began = None, time.monotonic()
            self._watchdog.ask(*self._question())
            self._watchdog.announce(self._notice())
        return outbox

    def cut_short(self) -> None:
        """End the question, though the broker takes no more messages."""
        self._watchdog.convener.give_up()
        self._watchdog.convener.stop_waiting()
        if not self._result:
            self._conclude()

    def _warn_of_unconfirmed(self, what: str) -> None:
        if agents := self._watchdog.convener.unconfirmed:
            names = ", ".join(map(repr, agents))
            log.warning("these agents did not confirm %s, and may still wait: %s", what, names)

    def _conclude(self) -> Notice:
        self._warn_of_unconfirmed("the verdict")
        self._result = result = self.result() if self._writes_mails else unmailed(self.result())
        if result.status.has_answer:
            self._last = PreviousAnswer.of(result)
            self._template = replace(
                self._template, previous=self._watchdog.convener.outcome().values
            )
        self._watchdog.announce(notice := self._notice())
        if not self._template.final:
            log.info("revision %d has its verdict", self._stored.revision)
            self._show(result)
        return notice

    def _reload(self) -> bool:
        """Read the folder again, and return whether it holds another problem now."""
        path, old = self._folder / CONVENER_FILE, self._stored
        seen, self._seen = self._seen, stamps_of([path])
        try:
            new = old if seen == self._seen else read_convener(self._folder)
            if (new.run, new.is_sealed) != (old.run, old.is_sealed):
                raise InputError(f"{path}: is now of another run, which takes a restart")
        except InputError as error:
            log.warning("%s; keeping the earlier problem", error)
            return False
        if new is old or new == old:
            return False
        # A number may stand for another symbol or time now, and is then no place to start from.
        previous = {
            name: value
            for name, value in self._template.previous.items()
            if new.public_view.spell(name, value) == old.public_view.spell(name, value)
        }
        self._stored, self._template = new, replace(self._template, previous=previous)
        return True

    def _question(self) -> tuple[Question, RunControl]:
        control = self._control.with_default_patience(self._stored.public_view.default_patience())
        order = self._stored.public_view.order()
        question = replace(self._template, revisions=self._stored.revisions, order=order)
        return question, replace(control, began=self._began)

    def _public_result(self, outcome: Outcome) -> Result:
        return public_result(self._stored.public_view, outcome, time.monotonic() - self._began)

    def _notice(self) -> Notice:
        fields: dict[str, object] = {"revision": self._stored.revision}
        if self._last.assignment:
            fields["assignment"] = json.dumps(self._last.assignment)
        if result := self._result:
            data = json.dumps(data_of(result))
            fields |= {"status": result.status, "result": data, "text": str(result)}
        return Notice.fitting(self._stored.public_view.to_json(), **fields)
