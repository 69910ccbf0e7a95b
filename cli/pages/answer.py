"""An answer or a conflict as HTML, the same on the live page and in a report."""

import re

from accord.cli.pages.rendering import render
from accord.scenarios.results.result import Result, columns_of, picture_of, text_of

# Up to this width, a picture's small print survives being shrunk to fit a page.
_WIDEST_SHRUNK = 1300


def answer_html(result: Result) -> str:
    picture = picture_of(result)
    return render(
        "answer.html",
        result=result,
        text=text_of(result),
        columns=columns_of(result),
        picture=picture,
        picture_class=picture and _css_class(picture),
        items_of=lambda value: value if isinstance(value, list) else [value],
    )


def _css_class(svg: str) -> str:
    """A picture whose unit is not the pixel, like a map, can take any size."""
    size = re.search(r' width="(\d+)"', svg)
    width = int(size[1]) if size else 0
    if f'viewBox="0 0 {width} ' not in svg:
        return "map"
    return "wide" if width > _WIDEST_SHRUNK else "chart"
