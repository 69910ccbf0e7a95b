"""pyDCOP's YAML files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.pydcop.reader import read

    return read([source.documents() for source in sources], options)


def _generators() -> Sequence[Generator]:
    from accord.scenarios.formats.pydcop.generator import GENERATORS

    return GENERATORS


FORMAT = Format(
    "pydcop",
    read=_read,
    keys=("domains", "distribution"),
    options=("agents",),
    several=True,
    generators=_generators,
)
