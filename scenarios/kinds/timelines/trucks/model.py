"""Trucks. All timelines have one length, and at each step a truck drives, loads, unloads or waits.

The packages' timelines and the clock are shared, and a truck's route and hold are its own. A hold
is a stack, since to leave an inner area empty gains nothing. Without durations the length is the
makespan. With them, trucks and packages also have timelines that say when each is free again.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.algorithms.timelines.timeline import LONGEST, steps_of
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.timelines.plan import TimedAction
from accord.scenarios.kinds.timelines.recognition import Reading
from accord.scenarios.kinds.timelines.records import ModelInput, Sheet, teams
from accord.scenarios.kinds.timelines.trucks.auction import Auction
from accord.scenarios.kinds.timelines.trucks.problem import Haulage, Truck, haulage_of
from accord.scenarios.kinds.timelines.trucks.search import LoneTruck, Verbs

_WAIT, _DRIVE, _LOAD, _UNLOAD = range(4)
_NOTHING = _GONE = -1
# A stage of this size takes some seconds to build, and is seldom long enough for a better plan.
_LARGEST_BESIDE_AUCTION = 2_000


class TrucksInput(ModelInput):
    """A package's `place` is a location, a number above those for a truck, or `_GONE`.

    With durations, the stages hold no plan that ends after the `horizon`. They prove no bound
    beyond it, and so no verdict rests on how it was chosen.
    """

    kind: Literal["timelines trucks"] = "timelines trucks"
    haulage: Haulage
    trucks: tuple[Truck, ...]
    fleet_size: int
    horizon: Annotated[int, Field(ge=0, le=INTEGER_LIMIT)]
    shortest: PositiveInt

    def build(self) -> Subproblem:
        is_lone, verbs, trucks = self.fleet_size == 1, self._verbs, self.trucks
        largest = 0 if is_lone else _LARGEST_BESIDE_AUCTION
        growth = replace(self.growth(), largest_beside_heuristics=largest)
        return growth.root(LoneTruck(verbs, trucks[0]) if is_lone else Auction(verbs, trucks))

    def growth(self) -> TimelineStages:
        packages = self.haulage.packages
        if not (self.scale and packages and all(each.due != (None,) for each in packages)):
            return super().growth()
        return replace(
            super().growth(),
            omitted_cost=min(self.horizon + 1, INTEGER_LIMIT),
            longest=min(self.horizon // self.shortest, LONGEST),
        )

    @property
    def _verbs(self) -> Verbs:
        return Verbs(self.haulage, self.verbs)

    def write(self, sheet: Sheet) -> None:
        packages = self.haulage.packages
        sheet.length("h", *((1, None) if packages else (0, 0)))
        if packages and not self._fits(self.haulage.ticks["deliver"]):
            sheet.require("0")
            return
        shared = ["h", *self._write_clock(sheet)]
        for number in range(len(packages)):
            shared += self._write_package(sheet, number)
        if len(self.trucks) < self.fleet_size:
            sheet.public.update(shared)
        for truck in self.trucks:
            self._write_truck(sheet, truck)
        pending = (f"{self._place_before(p)} != {_GONE}" for p in range(len(packages)))
        sheet.always("h", f"any([{', '.join(pending)}])")
        if self.scale and packages:
            delivered = f"max([{', '.join(f'ready{p}[-1]' for p in range(len(packages)))}])"
            parked = ", ".join(f"free{truck.number}[-1]" for truck in self.trucks)
            sheet.variable("end" + (own := str(self.rank)), range(self.horizon + 1))
            sheet.require(f"end{own} == max({delivered}, {parked})")
            # With every action in its earliest step, there is a chain of h of them.
            sheet.require(f"end{own} // {self.shortest} >= h")
            sheet.ends.append(f"end{own}")
        else:
            sheet.ends.append("h")

    def _fits(self, ticks: int) -> bool:
        return not self.scale or ticks <= self.horizon

    def _write_clock(self, sheet: Sheet) -> list[str]:
        """Drives all change the clock, so only one truck drives in a step."""
        if not self.haulage.clock:
            return []
        sheet.timeline("driver", range(_NOTHING, self.fleet_size), "h")
        sheet.timeline("clock", range(len(self.haulage.clock)), "h")
        sheet.always("h", f"clock[i] == {_before('clock', 0)} + (driver[i] != {_NOTHING})")
        return ["driver", "clock"]

    def _write_package(self, sheet: Sheet, p: int) -> list[str]:
        package, places = self.haulage.packages[p], len(self.haulage.places)
        before, after = self._place_before(p), f"place{p}[i]"
        sheet.timeline(f"place{p}", range(_GONE, places + self.fleet_size), "h")
        ground, trucks = range(places), range(places, places + self.fleet_size)
        moves = [(a, a) for a in (_GONE, *ground, *trucks)] + [(package.goal, _GONE)]
        moves += [move for a in ground for b in trucks for move in ((a, b), (b, a))]
        sheet.always("h", f"({before}, {after}) in {moves}")
        due = [now for now, deadline in enumerate(package.due) if deadline is not None]
        sheet.require(f"place{p}[-1] == {_GONE}" if due else "0")
        is_delivered = f"({before} != {_GONE} and {after} == {_GONE})"
        if self.haulage.clock and due:
            sheet.always(
                "h", f"not {is_delivered} or driver[i] == {_NOTHING} and clock[i] in {due}"
            )
        if not self.scale:
            return [f"place{p}"]
        ready, since = (
            sheet.timeline(f"ready{p}", range(self.horizon + 1), "h"),
            _before(f"ready{p}", 0),
        )
        sheet.always(
            "h", f"{ready}[i] >= {since} and ({before} != {after} or {ready}[i] == {since})"
        )
        lasts = self.haulage.ticks["deliver"]
        sheet.always("h", f"not {is_delivered} or {ready}[i] - {since} == {lasts}")
        return [f"place{p}", ready]

    def _write_truck(self, sheet: Sheet, truck: Truck) -> None:
        haulage, n = self.haulage, truck.number
        room, code = range(len(haulage.areas) + 1), len(haulage.places) + n
        act = sheet.timeline(f"act{n}", range(4), "h") + "[i]"
        cargo = sheet.timeline(f"cargo{n}", range(_NOTHING, len(haulage.packages)), "h") + "[i]"
        at = sheet.timeline(f"at{n}", range(len(haulage.places)), "h") + "[i]"
        load = sheet.timeline(f"load{n}", room, "h") + "[i]"
        origin, held = _before(f"at{n}", truck.start), _before(f"load{n}", 0)
        legs = [(_DRIVE, *road) for road in truck.roads]
        for kind, ticks in [
            (_WAIT, 0),
            (_LOAD, haulage.ticks["load"]),
            (_UNLOAD, haulage.ticks["unload"]),
        ]:
            legs += [(kind, place, place, ticks) for place in range(len(haulage.places))]
        legs = [leg for leg in legs if self._fits(leg[-1])]
        lasts = sheet.timeline(f"lasts{n}", [leg[-1] for leg in legs], "h") + "[i]"
        sheet.always("h", f"({act}, {origin}, {at}, {lasts}) in {legs}")
        sheet.always("h", f"({cargo} == {_NOTHING}) == ({act} < {_LOAD})")
        sheet.always("h", f"{load} == {held} + ({act} == {_LOAD}) - ({act} == {_UNLOAD})")
        sheet.always("h", f"{_before(f'act{n}', _WAIT)} != {_LOAD} or {act} != {_UNLOAD}")
        if haulage.clock:
            sheet.always("h", f"({act} == {_DRIVE}) == (driver[i] == {n})")
        free, since = f"free{n}[i]", _before(f"free{n}", 0)
        if self.scale:
            sheet.timeline(f"free{n}", range(self.horizon + 1), "h")
            # Times are subtracted, since their sum could pass the integer limit.
            sheet.always("h", f"{free} - {since} >= {lasts}")
            sheet.always("h", f"{cargo} != {_NOTHING} or {free} - {since} == {lasts}")
        for p in range(len(haulage.packages)):
            before, after = self._place_before(p), f"place{p}[i]"
            depth = sheet.timeline(f"depth{n}_{p}", room, "h") + "[i]"
            was = _before(f"depth{n}_{p}", 0)
            loads = f"{before} == {at} and {after} == {code} and {depth} == {load}"
            unloads = f"{was} == {held} and {after} == {at} and {depth} == 0"
            sheet.always("h", f"({depth} > 0) == ({after} == {code})")
            sheet.always("h", f"{cargo} == {p} or {depth} == {was}")
            sheet.always("h", f"{cargo} != {p} or {act} != {_LOAD} or {loads}")
            sheet.always("h", f"{cargo} != {p} or {act} != {_UNLOAD} or {unloads}")
            if self.scale:
                start = f"max({since}, {_before(f'ready{p}', 0)})"
                handled = f"{free} == ready{p}[i] and {free} - {start} == {lasts}"
                sheet.always("h", f"{cargo} != {p} or {handled}")

    def timed_actions(self, values: Values) -> Iterator[TimedAction]:
        verbs, steps = self._verbs, range(1, values["h"] + 1)

        def line(name: str, first: int = 0) -> list[int]:
            return [first, *steps_of(name, "h", values)]

        clock = line("clock") if self.haulage.clock else [0] * (len(steps) + 1)
        for truck in self.trucks:
            n = truck.number
            act, cargo, load, lasts = (
                line(f"{each}{n}") for each in ("act", "cargo", "load", "lasts")
            )
            at, ends = line(f"at{n}", truck.start), line(f"free{n}") if self.scale else [0, *steps]
            for i in (i for i in steps if act[i] != _WAIT):
                if act[i] == _DRIVE:
                    action = verbs.drive(truck, at[i - 1], at[i], clock[i - 1])
                else:
                    action = verbs.handle(truck, cargo[i], at[i], load[i - 1], load[i])
                yield TimedAction(ends[i] - lasts[i], action, lasts[i])
        for p in range(len(self.haulage.packages)) if self.rank == 0 else ():
            i = line(f"place{p}").index(_GONE)
            yield verbs.delivery(p, line(f"ready{p}")[i - 1] if self.scale else i - 1, clock[i])

    def _place_before(self, p: int) -> str:
        return _before(f"place{p}", self.haulage.packages[p].start)


def _before(timeline: str, first: int) -> str:
    return f"({timeline}[i - 1] if i else {first})"


def agent_inputs(reading: Reading, agents: int | None) -> list[TrucksInput]:
    haulage, trucks = haulage_of(reading)
    ticks = [*haulage.ticks.values(), *(road[2] for truck in trucks for road in truck.roads)]
    # Time enough for each package to be fetched and carried on by one truck after another.
    carriers = max(min(len(trucks), len(haulage.places) - 1), 1)
    actions = len(haulage.packages) * carriers * (2 * len(haulage.places) + 3)
    goals = tuple(str(literal) for _, literal in reading.goals("by", "arrived"))
    return [
        TrucksInput(
            agent=agent,
            rank=rank,
            goals=() if rank else goals,
            verbs=reading.verbs,
            scale=reading.scale,
            haulage=haulage,
            trucks=tuple(truck for truck in trucks if truck.name in team),
            fleet_size=len(trucks),
            horizon=min(actions * max(ticks), INTEGER_LIMIT),
            shortest=min(ticks),
        )
        for rank, (agent, team) in enumerate(teams([t.name for t in trucks], agents).items())
    ]
