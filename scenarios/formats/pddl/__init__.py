"""PDDL and MA-PDDL problems, which become planning or timeline problems."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from accord.scenarios.formats import Folder, Format

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.pddl.reader import read

    return read([source.file for source in sources], options)


def _read_folder(folder: Path, options: Options) -> Scenario:
    from accord.scenarios.formats.pddl.reader import read_folder

    return read_folder(folder, options)


def _generators() -> Sequence[Generator]:
    from accord.scenarios.formats.pddl.generator import GENERATORS

    return GENERATORS


FORMAT = Format(
    "pddl",
    read=_read,
    signature=r"\(\s*define\b",
    options=("agent_types", "agents", "model"),
    several=True,
    folder=Folder(".pddl", ("domain.pddl", "problem.pddl"), _read_folder),
    generators=_generators,
)
