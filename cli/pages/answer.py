"""An answer or a conflict as HTML, the same on the live page and in a report."""

import re
from collections.abc import Iterable, Iterator, Mapping

from accord.cli.pages.markup import Html, joined, table, tag
from accord.core.outcome import Status
from accord.core.wording import printable
from accord.scenarios.results.result import Result, columns_of, picture_of, spelled, text_of

# Up to this width, a picture's small print survives being shrunk to fit a page.
_WIDEST_SHRUNK = 1300


def answer_html(result: Result) -> Html:
    if result.status == Status.INFEASIBLE:
        return joined(_conflict(result))
    words = tag("pre", text_of(result) or "All of the answer stays with the agents.")
    if not result.status.has_answer:
        return words
    if picture := picture_of(result):
        parts = [_figure(picture), tag("details", tag("summary", "As text"), words)]
    else:
        parts = [_values(result) or words]
    if result.left_out:
        reasons = (map(printable, each) for each in result.left_out.items())
        parts.append(table(["Left out", "Why"], reasons))
    if result.moved:
        moves = ([printable(name), *map(_side, sides)] for name, sides in result.moved.items())
        parts.append(table(["Moved", "From", "To"], moves))
    return joined(parts)


def _conflict(result: Result) -> Iterator[Html]:
    yield tag("pre", text_of(result))
    if result.conflict:
        proof = "Each is needed." if result.conflict_is_minimal else "Fewer may conflict too."
        members = _chips(map(printable, result.conflict))
        yield tag("p", "The conflict: ", members, " ", proof, class_="conflict")


def _figure(svg: str) -> Html:
    """A picture whose unit is not the pixel, like a map, can take any size."""
    size = re.search(r' width="(\d+)"', svg)
    width = int(size[1]) if size else 0
    style = "wide" if width > _WIDEST_SHRUNK else "chart"
    return tag("figure", Html(svg), class_=style if f'viewBox="0 0 {width} ' in svg else "map")


def _values(result: Result) -> Html | None:
    groups = result.solution if isinstance(result.solution, Mapping) else {}
    if rows := [[printable(str(key)), _chips(_items(own))] for key, own in groups.items()]:
        return table(columns_of(result), rows)
    values = [[printable(name), spelled(value)] for name, value in result.assignment.items()]
    return table(["Variable", "Value"], values) if values else None


def _items(group: object) -> Iterable[str]:
    if isinstance(group, Mapping):
        return (joined([printable(name), " = ", tag("b", spelled(v))]) for name, v in group.items())
    return map(spelled, group if isinstance(group, list) else [group])


def _chips(items: Iterable[str]) -> Html:
    return joined(part for item in items for part in (tag("span", item, class_="chip"), " "))


def _side(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(spelled, value))
    return "none" if value is None else spelled(value)
