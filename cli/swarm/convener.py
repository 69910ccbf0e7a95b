"""The convener of a swarm folder, which asks anew whenever the problem has changed."""

from __future__ import annotations

import json
import logging
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from accord.agents.convener.question import Question
from accord.agents.runtime.guard import new_incarnation
from accord.agents.runtime.pins import fingerprint
from accord.agents.runtime.supervision import Supervision
from accord.agents.runtime.watchdog import Watchdog
from accord.broker.messages import CONVENER, WATCHER, Envelope, Message, Notice
from accord.cli.swarm.folder import CONVENER_FILE, ConvenerFolder, read_convener
from accord.cli.terminal import Ticker
from accord.core.errors import InputError
from accord.core.outcome import Outcome
from accord.scenarios.results.concluding import public_result, with_moves
from accord.scenarios.results.result import Result, data_of
from accord.scenarios.scenario import Solved

log = logging.getLogger(__name__)


class FolderConvener:
    """A `Node` around the convener. `show` gets each result after which the swarm stays.

    `terms` is the question but for its revisions and previous values, which are filled in here.
    """

    name = CONVENER

    def __init__(
        self,
        folder: Path,
        share: ConvenerFolder,
        terms: Question,
        supervision: Supervision,
        show: Callable[[Result], None],
    ) -> None:
        self._folder, self._share, self._terms, self._show = folder, share, terms, show
        tick = Ticker()
        self._supervision = replace(supervision, on_better=lambda better: tick(self._told(better)))
        self._seen: object = None
        self._last = Solved({}, None)
        self._result: Result | None = None
        self._is_dismissing = False
        self._began = supervision.began
        self._watchdog = Watchdog(*self._question(), new_incarnation())
        self._watchdog.announce(self._notice())

    @property
    def finished(self) -> bool:
        return self._watchdog.finished

    @property
    def wake_at(self) -> float:
        return self._watchdog.wake_at

    def result(self) -> Result:
        """Of the last question. Raises `RunError` if the run failed."""
        outcome = self._watchdog.convener.outcome()
        return self._result or with_moves(self._told(outcome), self._share.public_view, self._last)

    def receive(self, sender: str, message: Message) -> None:
        self._watchdog.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        convener = self._watchdog.convener
        outbox = self._watchdog.step(now)
        if convener.has_answered and not self._result:
            outbox.append(Envelope(CONVENER, WATCHER, self._conclude()))
        if self._supervision.interrupt.is_set() and not self._terms.final:
            if convener.phase == "resting" and not (self._is_dismissing or self.finished):
                self._is_dismissing = True
                self._watchdog.dismiss()
            elif self.finished:
                self._name_unconfirmed("their dismissal")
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

    def _name_unconfirmed(self, what: str) -> None:
        if agents := self._watchdog.convener.unconfirmed:
            names = ", ".join(map(repr, agents))
            log.warning("these agents did not confirm %s, and may still wait: %s", what, names)

    def _conclude(self) -> Notice:
        self._name_unconfirmed("the verdict")
        self._result = result = self.result()
        if result.status.has_answer:
            self._last = Solved(result.assignment, result.solution)
            self._terms = replace(self._terms, previous=self._watchdog.convener.outcome().values)
        self._watchdog.announce(notice := self._notice())
        if not self._terms.final:
            log.info("revision %d has its verdict", self._share.revision)
            self._show(result)
        return notice

    def _reload(self) -> bool:
        """Whether the folder holds another problem now."""
        path, old = self._folder / CONVENER_FILE, self._share
        seen, self._seen = self._seen, fingerprint([path])
        try:
            new = old if seen == self._seen else read_convener(self._folder)
            if new.run != old.run:
                raise InputError(f"{path}: is now of another run, which takes a restart")
        except InputError as error:
            log.warning("%s; keeping the earlier problem", error)
            return False
        if new is old or new == old:
            return False
        # A number may stand for another symbol or time now, and is then no place to start from.
        previous = {
            name: value
            for name, value in self._terms.previous.items()
            if new.public_view.spell(name, value) == old.public_view.spell(name, value)
        }
        self._share, self._terms = new, replace(self._terms, previous=previous)
        return True

    def _question(self) -> tuple[Question, Supervision]:
        patience = self._supervision.patience or self._share.public_view.patience
        question = replace(self._terms, revisions=self._share.revisions)
        return question, replace(self._supervision, patience=patience, began=self._began)

    def _told(self, outcome: Outcome) -> Result:
        return public_result(self._share.public_view, outcome, time.monotonic() - self._began)

    def _notice(self) -> Notice:
        fields: dict[str, object] = {"revision": self._share.revision}
        if self._last.assignment:
            fields["assignment"] = json.dumps(self._last.assignment)
        if result := self._result:
            data = json.dumps(data_of(result))
            fields |= {"status": result.status, "result": data, "text": str(result)}
        return Notice.fitting(self._share.public_view.model_dump_json(), **fields)
