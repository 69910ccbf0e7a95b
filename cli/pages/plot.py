"""Lays out the plot of a run's answer and bound over time, for the report's template."""

from typing import NamedTuple

from accord.scenarios.results.result import Result, is_number

WIDTH, HEIGHT = 720, 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 90, WIDTH - 8, 10, HEIGHT - 24
_LABEL_HEIGHT = 14


class Plot(NamedTuple):
    """`best` and `bound` are SVG paths. The others pair a place with what it stands for."""

    best: str
    bound: str
    levels: list[tuple[float, float]]
    answers: list[tuple[float, float, float, float]]
    seconds: float
    frame: tuple[int, int, int, int] = _LEFT, _RIGHT, WIDTH, HEIGHT


def plot_of(result: Result) -> Plot | None:
    """There is one if the objective is a number."""
    marks = [(each["seconds"], each["objective"], each["bound"]) for each in result.history]
    if not (marks and all(is_number(objective) for _, objective, _ in marks)):
        return None
    values = [value for _, *pair in marks for value in pair]
    low, high, end = min(values), max(values), max(result.stats["wall_s"], marks[-1][0])

    def x(seconds: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * seconds / (end or 1), 1)

    def y(value: float) -> float:
        share = (value - low) / (high - low) if high > low else 0.5
        return round(_BOTTOM - (_BOTTOM - _TOP) * share, 1)

    def stairs(column: int) -> str:
        steps = "".join(f"H{x(mark[0])}V{y(mark[column])}" for mark in marks)
        return f"M{x(marks[0][0])} {y(marks[0][column])}{steps}H{_RIGHT}"

    firsts = {objective: seconds for seconds, objective, _ in reversed(marks)}
    answers = [(x(seconds), y(value), seconds, value) for value, seconds in firsts.items()]
    levels: list[tuple[float, float]] = []
    for value in (marks[-1][1], low, high):
        if all(abs(y(value) - place) >= _LABEL_HEIGHT for place, _ in levels):
            levels.append((y(value), value))
    return Plot(stairs(1), stairs(2), levels, answers, end)
