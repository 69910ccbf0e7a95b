"""Graphs to colour, in the `.col` format of the DIMACS challenge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.dimacs.reader import read

    return read(sources[0].file, options)


def _generators() -> Sequence[Generator]:
    from accord.scenarios.formats.dimacs.generator import GENERATORS

    return GENERATORS


FORMAT = Format(
    "dimacs",
    read=_read,
    signature=r"p\s+(edges?|col)\s|e\s+\d+\s+\d",
    options=("colors", "agents"),
    generators=_generators,
)
