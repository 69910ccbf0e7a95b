"""XCSP 2.0 and 2.1, with FRODO's agents."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.xcsp.reader import read

    return read(sources[0].file, options)


FORMAT = Format(
    "xcsp",
    read=_read,
    opening=r"\s*<[?!A-Za-z]",
    signature=r"<\?xml\s|<instance[\s>]",
    options=("agents",),
)
