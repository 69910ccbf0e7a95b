"""A plan as SVG: a row for each action, with a bar for its time."""

from collections.abc import Mapping, Sequence
from typing import Any

from accord.scenarios.results import drawing
from accord.scenarios.results.drawing import FAINT, LETTER, STRIPE, cut, rect, text

_ROW, _MARGIN, _AXIS = 22, 12, 22
_TIMELINE, _WIDEST_STEP = 380, 72
_AGENT_LETTERS, _ACTION_LETTERS = 20, 64


def plan_chart(plan: Sequence[Mapping[str, Any]]) -> str:
    """Each entry has a `time` and an `action`, and may have a `duration` and an `agent`."""
    if not plan:
        return drawing.picture(240, 44, "An empty plan", [text(_MARGIN, 26, "Nothing to do.")])
    entries = sorted(plan, key=lambda entry: entry["time"])
    agents = [cut(entry.get("agent", ""), _AGENT_LETTERS) for entry in entries]
    actions = [cut(entry["action"], _ACTION_LETTERS) for entry in entries]
    last = max(entry["time"] + entry.get("duration", 1) for entry in entries) or 1
    scale = min(_WIDEST_STEP, _TIMELINE / last)
    starts = [f"{entry['time']:.10g}" for entry in entries]
    gutter = _MARGIN + LETTER * (max(map(len, starts)) + 2)
    indent = gutter + (LETTER * (max(map(len, agents)) + 2) if any(agents) else 0)
    left = indent + LETTER * max(map(len, actions)) + 2 * _MARGIN
    width, top = left + last * scale + 3 * _MARGIN, _MARGIN + _AXIS

    kinds: dict[str, int] = {}
    backs, rows = [], []
    for number, (entry, agent, action) in enumerate(zip(entries, agents, actions, strict=True)):
        y, start, length = top + number * _ROW, entry["time"], entry.get("duration", 1)
        colour = drawing.pastel(kinds.setdefault(agent or action.partition(" ")[0], len(kinds)))
        when = starts[number] + (f" to {start + length:.10g}" if "duration" in entry else "")
        backs.append(rect(0, y, width, _ROW, "#fff" if number % 2 else STRIPE))
        rows.append(
            drawing.with_tooltip(
                f"{entry['action']}: {when}",
                text(gutter - 2 * LETTER, y + 15, starts[number], "end"),
                text(gutter, y + 15, agent, more=f' fill="{FAINT}"') if agent else "",
                text(indent, y + 15, action),
                drawing.box(left + start * scale, y + 3, max(length * scale, 2), _ROW - 6, colour),
            )
        )
    bottom = top + len(entries) * _ROW
    axis = drawing.time_axis(last, left, scale, top, bottom)
    title = f"A plan that ends at {last:.10g}"
    return drawing.picture(width, bottom + _AXIS + _MARGIN, title, [*backs, *axis, *rows])
