"""The instances of CSPLib's problem 046, meeting scheduling."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.csplib046.reader import read

    return read(sources[0].file, options)


def _generators() -> Sequence[Generator]:
    from accord.scenarios.formats.csplib046.generator import GENERATORS

    return GENERATORS


FORMAT = Format(
    "csplib046",
    read=_read,
    signature=r"NumberOfMeetings\s*=",
    options=("instance",),
    generators=_generators,
)
