"""Robots' paths as an SVG that plays in a loop, with no script. One cell is one unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from colorsys import hls_to_rgb

from accord.core.algorithms.routing.grid import WALL, Point
from accord.core.wording import printable
from accord.scenarios.kinds.robots.problem import Site
from accord.scenarios.results.drawing import escaped

_WIDEST, _LARGEST_CELL, _SMALLEST_LABELLED_CELL = 1200, 56, 20
_STEP_SECONDS, _LONGEST_SECONDS, _PAUSE_SECONDS = 0.5, 40, 1.5
_GOLDEN_TURN = 0.381966


def animation(site: Site, paths: Mapping[str, Sequence[Point]]) -> str:
    width, height = len(site.rows[0]), len(site.rows)
    cell = max(1, min(_LARGEST_CELL, _WIDEST // max(width, height)))
    steps = max(1, *(len(path) - 1 for path in paths.values()))
    pace = min(_STEP_SECONDS, _LONGEST_SECONDS / steps)
    loop = steps * pace + _PAUSE_SECONDS
    walls = "".join(
        f"M{run.start()} {y}h{len(run[0])}v1H{run.start()}z"
        for y, row in enumerate(site.rows)
        for run in re.finditer(f"{WALL}+", row)
    )
    lines = "".join(
        [
            *(f"M{x} 0V{height}" for x in range(width + 1)),
            *(f"M0 {y}H{width}" for y in range(height + 1)),
        ]
    )
    crosses = "".join(f"M{x}.2 {y}.2l.6 .6m0 -.6l-.6 .6" for x, y in site.blocked)
    colours = [_colour(number) for number in range(len(paths))]
    is_labelled = cell >= _SMALLEST_LABELLED_CELL
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
            f' width="{width * cell}" height="{height * cell}"'
            ' font-family="sans-serif" text-anchor="middle">',
            f"<title>Robots that all arrive by time {max(map(len, paths.values())) - 1}</title>",
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            f'<path d="{lines}" stroke="#e3e5e8" stroke-width=".04"/>',
            f'<path d="{walls}" fill="#3d434b" shape-rendering="crispEdges"/>',
            f'<path d="{crosses}" stroke="#c0261d" stroke-width=".12"/>',
            '<g transform="translate(.5 .5)">',
            *map(_trace, paths.values(), colours),
            *(
                line
                for (name, path), colour in zip(paths.items(), colours, strict=True)
                for line in _robot(name, path, colour, is_labelled, pace, loop)
            ),
            "</g>\n</svg>\n",
        ]
    )


def _colour(number: int) -> str:
    channels = hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, 0.38, 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _trace(path: Sequence[Point], colour: str) -> str:
    """The way, and a frame round the goal."""
    points, (x, y) = " ".join(f"{x},{y}" for x, y in path), path[-1]
    return (
        f'<g fill="none" stroke="{colour}" stroke-width=".08">'
        f'<polyline points="{points}" opacity=".3"/>'
        f'<rect x="{x - 0.43:.2f}" y="{y - 0.43:.2f}" width=".86" height=".86" rx=".12"/></g>'
    )


def _robot(
    name: str, path: Sequence[Point], colour: str, is_labelled: bool, pace: float, loop: float
) -> Iterator[str]:
    places = ";".join(f"{x} {y}" for x, y in (*path, path[-1]))
    times = ";".join(f"{step * pace / loop:.6f}" for step in range(len(path)))
    yield f'<g transform="translate({path[0][0]} {path[0][1]})">'
    yield f"<title>{escaped(name)} arrives at time {len(path) - 1}</title>"
    yield f'<circle r=".35" fill="{colour}"/>'
    if is_labelled:
        yield f'<text y=".1" font-size=".27" fill="#fff">{escaped(printable(name)[:4])}</text>'
    yield (
        f'<animateTransform attributeName="transform" type="translate" values="{places}"'
        f' keyTimes="{times};1" dur="{loop:.3f}s" repeatCount="indefinite"/></g>'
    )
