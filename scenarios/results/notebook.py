"""A result as HTML for a notebook, which brings its own style for tables."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from accord.core.wording import abridged, printable

_MOST_ROWS = 200
_MOST_ITEMS = 50


def headed(title: str, body: str, notes: str = "") -> str:
    """The `body` is HTML, and the rest is text."""
    below = f"<pre>{escape(notes)}</pre>" if notes else ""
    return f'<div style="overflow-x: auto"><p><b>{_text(title)}</b></p>{body}{below}</div>'


def table_of(solution: object, assignment: Mapping[str, object], columns: tuple[str, str]) -> str:
    """A kind's own view of the answer if that has rows, or else the assignment. It may be empty."""
    if isinstance(solution, Mapping) and solution:
        if all(
            isinstance(own, Mapping) and own.keys() <= assignment.keys()
            for own in solution.values()
        ):
            rows = [(key, *pair) for key, own in solution.items() for pair in own.items()]
            return _table((columns[0], "Variable", "Value"), rows)
        return _table(columns, list(solution.items()))
    return _table(("Variable", "Value"), list(assignment.items())) if assignment else ""


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    body = "".join(_row("td", row) for row in rows[:_MOST_ROWS])
    table = f"<table><thead>{_row('th', headings)}</thead><tbody>{body}</tbody></table>"
    hidden = len(rows) - _MOST_ROWS
    return table + f"<p>{hidden:,} more rows are not shown.</p>" * (hidden > 0)


def _row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        value = [f"{key} = {each}" for key, each in value.items()]
    if isinstance(value, list):
        value = abridged(list(map(str, value)), _MOST_ITEMS)
    return escape(printable(str(value)))
