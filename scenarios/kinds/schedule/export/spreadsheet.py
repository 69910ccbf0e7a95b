"""A schedule as CSV, with the rows and the fields of its `solution`. The mode is left out."""

import csv
import io
from collections.abc import Mapping, Sequence

from accord.core.wording import printable


def spreadsheet(solution: Sequence[Mapping[str, object]]) -> str:
    columns = [name for name in solution[0] if name != "mode"]
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([columns, *([_cell(row[name]) for name in columns] for row in solution)])
    return f"\ufeff{stream.getvalue()}"  # Excel knows UTF-8 by this mark.


def _cell(value: object) -> int | str:
    """Text that does not start with a letter gets a leading apostrophe, so that it stays text.

    A spreadsheet might otherwise take it for a formula, a number or a date.
    """
    if isinstance(value, int):
        return value
    text = printable(", ".join(value) if isinstance(value, list) else str(value))
    return text if not text or text[0].isalpha() else f"'{text}"
