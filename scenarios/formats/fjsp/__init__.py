"""Flexible job shops in the text format of the Brandimarte and Hurink instances.

A header without its third number looks like a job shop's. So the two formats share one reader,
which tells them apart by the jobs' lines.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.jobshop.reader import read

    return read(sources[0].file, options)


def _generators() -> Sequence[Generator]:
    from accord.scenarios.formats.fjsp.generator import GENERATORS

    return GENERATORS


FORMAT = Format(
    "fjsp",
    read=_read,
    signature=r"\d+[^\S\n]+\d+[^\S\n]+[\d.,]+[^\S\n]*(#.*)?$",
    options=("instance",),
    generators=_generators,
)
