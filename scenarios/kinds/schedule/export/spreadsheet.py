"""A schedule as CSV, with the rows and the fields of its `solution`. The mode is left out."""

import csv
import io
from collections.abc import Mapping, Sequence

from accord.core.wording import printable
from accord.scenarios.kinds.schedule.rows import DETAILS

_LAST = (*DETAILS, "left_out")


def spreadsheet(solution: Sequence[Mapping[str, object]]) -> str:
    names = dict.fromkeys(name for row in solution for name in row if name != "mode")
    columns = sorted(names, key=lambda name: _LAST.index(name) if name in _LAST else -1)
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(
        [columns, *([_cell(row.get(name, "")) for name in columns] for row in solution)]
    )
    return f"\ufeff{stream.getvalue()}"  # Excel knows UTF-8 by this mark.


def _cell(value: object) -> int | str:
    """Text that does not start with a letter gets a leading apostrophe, so that it stays text.

    A spreadsheet might otherwise take it for a formula, a number or a date.
    """
    if isinstance(value, int):
        return "yes" if value is True else value
    if isinstance(value, dict):
        value = [f"{name}: {time}" for name, time in value.items()]
    if isinstance(value, list):
        value = ", ".join(v if isinstance(v, str) else f"from {v[0]} to {v[1]}" for v in value)
    text = printable(str(value))
    return text if not text or text[0].isalpha() else f"'{text}"
