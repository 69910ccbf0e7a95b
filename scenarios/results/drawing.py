"""What the kinds' SVG pictures share. Users' text enters a picture only through `escaped`.

The pictures are a few rectangles and labels each, so we write them as text: an SVG library would
save no layout code, and would change the bytes of the files.
"""

from collections.abc import Callable, Iterable, Iterator
from colorsys import hls_to_rgb
from heapq import heappop, heappush
from html import escape
from itertools import count
from typing import Any, TypeVar

from accord.core.wording import printable

Item = TypeVar("Item")

LETTER = 6.6
"""The width of a letter in the pictures' monospaced font, at most."""
STRIPE, RULE, FAINT = "#f2f3f5", "#d0d3d8", "#5b6470"
_TICK_DISTANCE = 70


def picture(width: float, height: float, title: str, shapes: Iterable[str]) -> str:
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}"'
            f' viewBox="0 0 {width:.0f} {height:.0f}" font-family="monospace" font-size="11">',
            f"<title>{escaped(title)}</title>",
            rect(0, 0, width, height, "#fff"),
            *shapes,
            "</svg>\n",
        ]
    )


def with_tooltip(tooltip: str, *shapes: str) -> str:
    return f"<g><title>{escaped(tooltip)}</title>{''.join(shapes)}</g>"


def rect(x: float, y: float, width: float, height: float, fill: str, more: str = "") -> str:
    place = f'x="{x:.1f}" y="{y:.0f}" width="{width:.1f}" height="{height:.0f}"'
    return f'<rect {place} fill="{fill}"{more}/>'


def box(x: float, y: float, width: float, height: float, fill: str) -> str:
    return rect(x, y, width, height, fill, ' rx="3" stroke="#444" stroke-width="0.5"')


def text(x: float, y: float, words: str, anchor: str = "start", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.0f}" text-anchor="{anchor}"{more}>{escaped(words)}</text>'


def escaped(words: str) -> str:
    """XML cannot hold U+FFFE and U+FFFF even as escapes, so they are replaced."""
    return escape(printable(words)).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")


def cut(name: str, letters: int) -> str:
    name = printable(name)
    return name if len(name) <= letters else f"{name[: letters - 1]}\u2026"


def pastel(number: int) -> str:
    """A light colour. Those of neighbouring numbers differ most."""
    channels = hls_to_rgb((0.58 + 0.382 * number) % 1, (0.76, 0.84, 0.69)[number % 3], 0.62)
    return "#" + bytes(round(255 * each) for each in channels).hex()


def time_axis(last: float, left: float, scale: float, top: float, bottom: float) -> Iterator[str]:
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * scale >= _TICK_DISTANCE)
    for time in (*range(0, int(last - step / 2) + 1, step), last):
        x = left + time * scale
        colour = "#555" if time == last else RULE
        yield f'<path d="M{x:.1f} {top - 4}V{bottom + 4}" stroke="{colour}"/>'
        yield from (text(x, y, f"{time:.10g}", "middle") for y in (top - 8, bottom + 16))


def in_lanes(items: Iterable[Item], span: Callable[[Item], tuple[Any, Any]]) -> list[list[Item]]:
    """As few lanes as keep the items' spans apart. Each item takes the first lane that is free."""
    lanes: list[list[Item]] = []
    free: list[int] = []
    ends: list[tuple[Any, int]] = []
    for item in sorted(items, key=span):
        start, end = span(item)
        while ends and ends[0][0] <= start:
            heappush(free, heappop(ends)[1])
        if not free:
            free.append(len(lanes))
            lanes.append([])
        lanes[number := heappop(free)].append(item)
        heappush(ends, (end, number))
    return lanes
