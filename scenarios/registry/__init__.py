"""The one table of kinds of problem and file formats. No other shared module names any of them.

Its entries load their readers and records only when asked, so even `accord --help` can consult it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from accord.core import plugins
from accord.scenarios.formats import (
    Format,
    csplib046,
    dimacs,
    fjsp,
    jobshop,
    movingai,
    pddl,
    psplib,
    pydcop,
    xcsp,
)
from accord.scenarios.kinds import (
    Kind,
    coloring,
    constraints,
    dcop,
    flexible_plan,
    meetings,
    planning,
    robots,
    schedule,
    timelines,
    timetable,
)

if TYPE_CHECKING:
    from accord.scenarios.generating import Generator

_BUILT_IN: Sequence[Kind | Format] = (
    meetings.KIND,
    constraints.KIND,
    schedule.KIND,
    robots.KIND,
    flexible_plan.KIND,
    coloring.KIND,
    dcop.KIND,
    planning.KIND,
    timelines.KIND,
    timetable.KIND,
    # The first format that recognises a file reads it, so the loosest signatures come last.
    xcsp.FORMAT,
    pydcop.FORMAT,
    pddl.FORMAT,
    csplib046.FORMAT,
    dimacs.FORMAT,
    movingai.FORMAT,
    psplib.FORMAT,
    jobshop.FORMAT,
    fjsp.FORMAT,
)


@cache
def entries() -> Sequence[Kind | Format]:
    """The built-in entries, and then those of plugins. Raises `InputError` if a plugin is wrong."""
    if not plugins.modules():
        return _BUILT_IN
    from accord.scenarios.registry.plugin_entries import with_plugin_entries

    return with_plugin_entries(_BUILT_IN)


def kinds() -> list[Kind]:
    return [entry for entry in entries() if isinstance(entry, Kind)]


def native_kinds() -> dict[str, Kind]:
    """The kinds that a YAML or JSON file may name."""
    return {kind.name: kind for kind in kinds() if kind.read}


def formats() -> dict[str, Format]:
    return {entry.name: entry for entry in entries() if isinstance(entry, Format)}


def format_names() -> list[str]:
    """What `--format` takes."""
    return [*native_kinds(), *formats()]


def generators() -> dict[str, Generator]:
    """This imports every generator."""
    found = (generator for entry in entries() for generator in entry.generators())
    return {each.name: each for each in sorted(found, key=lambda each: each.position)}
