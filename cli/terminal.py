"""What a run shows on standard error: a line of progress, and better answers.

The progress is one line that is rewritten in place. We use no library for it, because rich would
add 55 ms to a command's start, and tqdm 12 ms for a bar that a search has no total for.
"""

from __future__ import annotations

import shlex
import shutil
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Coroutine, Mapping, Sequence
from typing import Any, TypeVar

from accord.agents.convener.convener import Progress
from accord.agents.runtime.run_control import RunControl
from accord.cli.logs import CLEAR_LINE, line_start
from accord.cli.signals import run_interruptibly
from accord.core.wording import printable
from accord.scenarios.results.result import Result, progress_lines_of, spelled, spelled_gap

T = TypeVar("T")


def shell_word(path: object) -> str:
    """A path as a command that the user may copy must have it."""
    return printable(shlex.quote(str(path)))


def print_note(line: str) -> None:
    print(f"{line_start()}{line}", file=sys.stderr)


class ImprovementPrinter:
    """Prints each better answer or bound: its kind's new progress lines, or else its score."""

    def __init__(self, note: Callable[[str], None] = print_note) -> None:
        self._note = note
        self._shown: Sequence[str] = ()
        self._scores = ""

    def __call__(self, result: Result) -> None:
        if result.objective is None:
            return
        scores = spelled(result.objective)
        if not isinstance(result.objective, Mapping):  # there, the bound would double a long line
            scores = f"objective {scores} (bound {spelled(result.bound)}{spelled_gap(result)})"
        lines = [line for line in progress_lines_of(result) if line not in self._shown]
        for line in lines or [scores] * (scores != self._scores):
            self._note(f"{result.stats['wall_s']:5.1f} s  {line}")
        self._shown, self._scores = progress_lines_of(result), scores


def run_in_terminal(
    run: Callable[[RunControl], Coroutine[Any, Any, T]], arguments: Namespace
) -> tuple[T, bool]:
    """Run a swarm, and return its result and whether the user interrupted it."""
    began, live = (
        arguments.began,
        sys.stderr.isatty() and vars(arguments).get("log_format") != "json",
    )
    is_decided = False

    def show(progress: Progress) -> None:
        nonlocal is_decided
        is_decided |= progress.is_decided
        if live:
            line = f"{time.monotonic() - began:5.1f} s  {_describe(progress)}"
            sys.stderr.write(CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()

    control = RunControl(arguments.timeout, show, patience=arguments.patience, began=began)
    try:
        result = run_interruptibly(
            run(control), control.interrupt.set, may_break=lambda: not is_decided
        )
    finally:
        if live:
            sys.stderr.write(CLEAR_LINE)
    return result, control.interrupt.is_set()


def _describe(progress: Progress) -> str:
    activity, agents, present, in_step, tally, _ = progress
    if activity == "gathering":
        return f"gathering: {present} of {agents} agents are here"
    away = f", {agents - present} not answering" if present < agents else ""
    return (
        f"{activity}: {in_step} of {agents} agents agree{away}; "
        f"{tally.messages:,} messages, {tally.nogoods:,} nogoods"
    )
