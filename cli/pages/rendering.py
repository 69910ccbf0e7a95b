"""Loads the files in static/, and renders those in templates/, which escape all values."""

from __future__ import annotations

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from accord.core.wording import printable
from accord.scenarios.results.result import spelled

if TYPE_CHECKING:
    from jinja2 import Environment


def static(name: str) -> str:
    return (files("accord.cli.pages") / "static" / name).read_text(encoding="utf-8")


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    import jinja2  # this takes 50 ms, so only a command that shows a page pays for it

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("accord.cli.pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(printable=printable, spelled=spelled, number=_number)
    return environment


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
