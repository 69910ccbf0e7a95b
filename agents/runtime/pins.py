"""Pins, which fix variables for one question, and stamps, which detect edited files."""

import contextlib
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Member
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import PIN, AgentInput, Rule, Subproblem


def stamps_of(paths: Iterable[Path]) -> set[tuple[object, ...]]:
    """A value that changes when one of the files is written, replaced or removed.

    A folder stands for the files in it.
    """
    marks: set[tuple[object, ...]] = set()
    for path in (each for given in paths for each in _files_at(given)):
        with contextlib.suppress(OSError):
            status = path.stat()
            marks.add((path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return marks


def _files_at(path: Path) -> list[Path]:
    return [Path(parent, name) for parent, _, names in os.walk(path) for name in names] or [path]


class PinnedInput(Frozen):
    """An agent input with rules that fix some of its variables. A conflict can name those rules.

    Only the agent opens its own files. With their `stamps`, this input differs from an earlier one
    once they have been edited.
    """

    agent_input: AgentInput
    pins: Values
    stamps: object = None

    @property
    def agent(self) -> str:
        return self.agent_input.agent

    @property
    def preloads(self) -> tuple[str, ...]:
        return self.agent_input.preloads

    def build(self) -> Subproblem:
        subproblem = self.agent_input.build()
        public, private = subproblem.public, f"a private variable of {subproblem.agent}"
        rules = [
            Rule(Member(name, Domain.of([value])), PIN + (name if name in public else private))
            for name, value in self.pins.items()
        ]
        subjects = dict.fromkeys(rule.subject for rule in rules if rule.subject)
        return replace(
            subproblem,
            rules=(*subproblem.rules, *rules),
            subjects=(*subproblem.subjects, *subjects),
        )
