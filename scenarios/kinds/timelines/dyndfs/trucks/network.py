"""All timelines have one length, and at each step a truck unloads, loads, drives or waits.

As in the paper, a truck has timelines for its `act`, `cargo`, place (`at`), `load` and `time`, and
a package has one for its `spot`. The cargo moves from a `source` to a `target`. A package is
delivered as soon as it can be, beside the trucks' actions, and the last deliveries follow the last
step. With a clock, each step takes one tick, and a drive allows no other drive and no delivery.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import product

from accord.core.algorithms.timelines.timeline import steps_of
from accord.core.primitives.atoms import Values
from accord.scenarios.kinds.timelines.dyndfs.trucks.fleet import NONE, Act, Fleet
from accord.scenarios.kinds.timelines.plan import TimedAction
from accord.scenarios.kinds.timelines.recognition import ActionTemplate
from accord.scenarios.kinds.timelines.records import NetworkBuilder, before
from accord.scenarios.kinds.timelines.trucks.search import ActionWriter


def write(model: NetworkBuilder, fleet: Fleet) -> None:
    numbers = range(len(fleet.packages))
    model.length("h", 0, None if numbers else 0)
    model.ends.append(model.variable("end", range(fleet.horizon + 1 if numbers else 1)))
    if not numbers:
        return
    for p in numbers:
        model.timeline(f"spot{p}", fleet.spots, "h")
        if fleet.has_relays:
            model.timeline(f"ready{p}", range(fleet.horizon + 1), "h")
    for n in range(len(fleet.trucks)):
        _write_truck(model, fleet, n)
    if fleet.has_clock:
        drives = " + ".join(f"(act{n}[i] == {Act.DRIVE})" for n in range(len(fleet.trucks)))
        model.timeline("moving", [0, 1], "h")
        model.timeline("clock", range(len(fleet.problem.clock)), "h")
        model.always("h", f"moving[i] == {drives} and clock[i] == {before('clock', 0)} + moving[i]")
    for p in numbers:
        _write_package(model, fleet, p)
    _write_end(model, fleet)


def _write_truck(model: NetworkBuilder, fleet: Fleet, n: int) -> None:
    legs, numbers = [tuple(map(int, leg)) for leg in _legs(fleet, n)], range(len(fleet.packages))
    spots = [NONE, *fleet.places, *fleet.hold(n)]
    columns = {
        "act": range(4),
        "at": fleet.places,
        "load": range(fleet.room + 1),
        "source": spots,
        "target": spots,
        "lasts": [leg[-1] for leg in legs] or [1],
    }
    row = [before(f"at{n}", fleet.trucks[n].start), before(f"load{n}", 0)]
    row += [model.timeline(f"{name}{n}", values, "h") + "[i]" for name, values in columns.items()]
    model.always("h", f"({', '.join(row)}) in {legs}" if legs else "0")
    cargo = model.timeline(f"cargo{n}", range(len(numbers) + 1), "h") + "[i]"
    model.always("h", f"({cargo} == {len(numbers)}) == (act{n}[i] >= {Act.DRIVE})")
    sources = ", ".join(map(fleet.spot_before, numbers))
    model.always("h", f"source{n}[i] == [{sources}, {NONE}][{cargo}]")
    model.timeline(f"time{n}", range(fleet.horizon + 1), "h")
    start = before(f"time{n}", 0)
    if fleet.has_relays:
        start = f"max({start}, [{', '.join(before(f'ready{p}', 0) for p in numbers)}, 0][{cargo}])"
    model.always("h", f"time{n}[i] - {start} == lasts{n}[i]")


def _legs(fleet: Fleet, n: int) -> Iterator[tuple[int, ...]]:
    """The place and load before an action, and then the `columns` of that action."""
    ticks, roads = fleet.problem.ticks, fleet.trucks[n].roads
    if not fleet.has_clock:
        routes = ((a, b, fleet.ticks[n][a][b]) for a, b in product(fleet.places, repeat=2))
        roads = tuple((a, b, int(lasts)) for a, b, lasts in routes if 0 < lasts < math.inf)
    for load in range(fleet.room + 1):
        for a, b, lasts in roads:
            yield a, load, Act.DRIVE, b, load, NONE, NONE, lasts
        for at in fleet.places if fleet.has_clock or fleet.has_relays else ():
            yield at, load, Act.WAIT, at, load, NONE, NONE, int(fleet.has_clock)
    for at, (load, area) in product(fleet.places, enumerate(fleet.hold(n))):
        yield at, load, Act.LOAD, at, load + 1, at, area, ticks["load"]
        yield at, load + 1, Act.UNLOAD, at, load, area, at, ticks["unload"]


def _write_package(model: NetworkBuilder, fleet: Fleet, p: int) -> None:
    trucks, was = range(len(fleet.trucks)), fleet.spot_before(p)
    is_handled = " or ".join(f"cargo{n}[i] == {p}" for n in trucks)
    model.always("h", f"{is_handled} or spot{p}[i] == {was}")
    for n in trucks:
        model.always("h", f"cargo{n}[i] != {p} or spot{p}[i] == target{n}[i]")
        model.always("h", f"cargo{n}[i] != {p} or {was} != {fleet.packages[p].goal}")
        if fleet.has_relays:
            model.always("h", f"cargo{n}[i] != {p} or ready{p}[i] == time{n}[i]")
    if fleet.has_relays:
        model.always("h", f"{is_handled} or ready{p}[i] == {before(f'ready{p}', 0)}")
    if fleet.has_clock:
        model.timeline(f"done{p}", [0, 1], "h")
        is_done = f"{before(f'done{p}', 0)} or not moving[i] and {_is_due(fleet, p, 'i')}"
        model.always("h", f"done{p}[i] == ({is_done})")


def _write_end(model: NetworkBuilder, fleet: Fleet) -> None:
    """The timelines end as soon as only deliveries are left, and they can all start."""
    numbers = range(len(fleet.packages))

    def is_over(step: str) -> str:
        done = (before(f"done{p}", 0, step) if fleet.has_clock else "0" for p in numbers)
        return " and ".join(f"({d} or {_is_due(fleet, p, step)})" for p, d in enumerate(done))

    model.always("h", f"not ({is_over('i')})")
    model.require("0" if fleet.is_hopeless else is_over("h"))
    times = [f"ready{p}" for p in numbers] if fleet.has_relays else ["time0"]
    last = f"max([{', '.join(before(each, 0, 'h') for each in times)}])"
    model.require(f"end - {last} == {fleet.problem.ticks['deliver']}")


def _is_due(fleet: Fleet, p: int, step: str) -> str:
    """Whether the package's delivery could start as that step does."""
    package = fleet.packages[p]
    is_there = f"{before(f'spot{p}', package.start, step)} == {package.goal}"
    if not fleet.has_clock:
        return is_there
    readings = [now for now, due in enumerate(package.due) if due is not None]
    return f"{is_there} and {before('clock', 0, step)} in {readings or [NONE]}"


def timed_actions(
    fleet: Fleet, verbs: Mapping[str, ActionTemplate], values: Values
) -> Iterator[TimedAction]:
    writer, steps = ActionWriter(fleet.problem, verbs), range(1, values["h"] + 1)

    def line(name: str, first: int = 0) -> list[int]:
        return [first, *steps_of(name, "h", values)]

    clock = line("clock") if fleet.has_clock else [0] * (len(steps) + 1)
    for n, truck in enumerate(fleet.trucks):
        act, cargo, load, lasts = (line(f"{each}{n}") for each in ("act", "cargo", "load", "lasts"))
        at, ends = line(f"at{n}", truck.start), line(f"time{n}")
        for i in steps:
            now = ends[i] - lasts[i]
            if act[i] == Act.DRIVE:
                for a, b, ticks in fleet.route(n, at[i - 1], at[i]):
                    yield TimedAction(now, writer.drive(truck, a, b, clock[i - 1]), ticks)
                    now += ticks
            elif act[i] != Act.WAIT:
                action = writer.handle(truck, cargo[i], at[i], load[i - 1], load[i])
                yield TimedAction(now, action, lasts[i])
    for p, package in enumerate(fleet.packages):
        if fleet.has_clock:
            i = [*steps_of(f"done{p}", "h", values), 1].index(1)
            yield writer.delivery(p, i, clock[i])
        else:
            i = line(f"spot{p}", package.start).index(package.goal)
            yield writer.delivery(p, line(f"ready{p}" if fleet.has_relays else "time0")[i], 0)
