"""The maps and scenarios of the MovingAI benchmarks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.movingai.reader import read

    return read([source.file for source in sources], options)


FORMAT = Format(
    "movingai",
    read=_read,
    signature=r"type\s+octile|version\s+1(\.0)?\s*$",
    options=("agents",),
    several=True,
)
