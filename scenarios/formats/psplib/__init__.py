"""Single-mode projects in the `.sm` format of PSPLIB."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from accord.scenarios.formats import Format

if TYPE_CHECKING:
    from accord.scenarios.reading.source import Source
    from accord.scenarios.scenario import Options, Scenario


def _read(sources: Sequence[Source], options: Options) -> Scenario:
    from accord.scenarios.formats.psplib.reader import read

    return read(sources[0].file, options)


FORMAT = Format(
    "psplib",
    read=_read,
    signature=r"precedence\s+relations\s*:|jobs\s+\(incl\.",
)
