"""Trucks. All timelines have one length, and at each step a truck drives, loads, unloads or waits.

The packages' timelines and the clock are shared, and a truck's route and hold are its own. A hold
is a stack, since to leave an inner area empty gains nothing. Without durations the length is the
makespan. With them, trucks and packages also have timelines that say when each is free again.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.algorithms.timelines.timeline import LONGEST, steps_of
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.timelines.plan import TimedAction
from accord.scenarios.kinds.timelines.recognition import Instance
from accord.scenarios.kinds.timelines.records import ModelInput, NetworkBuilder, before, teams
from accord.scenarios.kinds.timelines.trucks.auction import Auction
from accord.scenarios.kinds.timelines.trucks.problem import Truck, TrucksProblem, trucks_problem
from accord.scenarios.kinds.timelines.trucks.search import ActionWriter, TruckSearch
from accord.scenarios.record import Limits, PositiveInt

_WAIT, _DRIVE, _LOAD, _UNLOAD = range(4)
_NOTHING = _GONE = -1
# A stage of this size takes some seconds to build, and is seldom long enough for a better plan.
_LARGEST_BESIDE_AUCTION = 2_000


class TrucksInput(ModelInput):
    """A package's `place` is a location, a number above those for a truck, or `_GONE`.

    With durations, the stages hold no plan that ends after the `horizon`, which lets one truck
    after another carry each package. They prove no bound beyond it, and so no verdict rests on how
    it was chosen.
    """

    kind: Literal["timelines trucks"] = "timelines trucks"
    haulage: TrucksProblem
    trucks: tuple[Truck, ...]
    fleet_size: int
    horizon: Annotated[int, Limits(ge=0, le=INTEGER_LIMIT)]
    shortest: PositiveInt

    @property
    def problem(self) -> TrucksProblem:
        """Stored files have it under the key `haulage`."""
        return self.haulage

    def build(self) -> Subproblem:
        is_lone, writer, trucks = self.fleet_size == 1, self._writer, self.trucks
        largest = 0 if is_lone else _LARGEST_BESIDE_AUCTION
        stages = replace(self.stages(), largest_beside_heuristics=largest)
        return stages.root(TruckSearch(writer, trucks[0]) if is_lone else Auction(writer, trucks))

    def stages(self) -> TimelineStages:
        packages = self.problem.packages
        if not (self.scale and packages and all(each.due != (None,) for each in packages)):
            return super().stages()
        return replace(
            super().stages(),
            omitted_cost=min(self.horizon + 1, INTEGER_LIMIT),
            longest=min(self.horizon // self.shortest, LONGEST),
        )

    @property
    def _writer(self) -> ActionWriter:
        return ActionWriter(self.problem, self.verbs)

    def write(self, model: NetworkBuilder) -> None:
        packages = self.problem.packages
        model.length("h", *((1, None) if packages else (0, 0)))
        if packages and not self._fits(self.problem.ticks["deliver"]):
            model.require("0")
            return
        shared = ["h", *self._write_clock(model)]
        for number in range(len(packages)):
            shared += self._write_package(model, number)
        if len(self.trucks) < self.fleet_size:
            model.public.update(shared)
        for truck in self.trucks:
            self._write_truck(model, truck)
        pending = (f"{self._place_before(p)} != {_GONE}" for p in range(len(packages)))
        model.always("h", f"any([{', '.join(pending)}])")
        if self.scale and packages:
            delivered = f"max([{', '.join(f'ready{p}[-1]' for p in range(len(packages)))}])"
            parked = ", ".join(f"free{truck.number}[-1]" for truck in self.trucks)
            model.variable("end" + (own := str(self.rank)), range(self.horizon + 1))
            model.require(f"end{own} == max({delivered}, {parked})")
            # With every action in its earliest step, there is a chain of h of them.
            model.require(f"end{own} // {self.shortest} >= h")
            model.ends.append(f"end{own}")
        else:
            model.ends.append("h")

    def _fits(self, ticks: int) -> bool:
        return not self.scale or ticks <= self.horizon

    def _write_clock(self, model: NetworkBuilder) -> list[str]:
        """Drives all change the clock, so only one truck drives in a step."""
        if not self.problem.clock:
            return []
        model.timeline("driver", range(_NOTHING, self.fleet_size), "h")
        model.timeline("clock", range(len(self.problem.clock)), "h")
        model.always("h", f"clock[i] == {before('clock', 0)} + (driver[i] != {_NOTHING})")
        return ["driver", "clock"]

    def _write_package(self, model: NetworkBuilder, p: int) -> list[str]:
        package, places = self.problem.packages[p], len(self.problem.places)
        was_at, after = self._place_before(p), f"place{p}[i]"
        model.timeline(f"place{p}", range(_GONE, places + self.fleet_size), "h")
        ground, trucks = range(places), range(places, places + self.fleet_size)
        moves = [(a, a) for a in (_GONE, *ground, *trucks)] + [(package.goal, _GONE)]
        moves += [move for a in ground for b in trucks for move in ((a, b), (b, a))]
        model.always("h", f"({was_at}, {after}) in {moves}")
        due = [now for now, deadline in enumerate(package.due) if deadline is not None]
        model.require(f"place{p}[-1] == {_GONE}" if due else "0")
        is_delivered = f"({was_at} != {_GONE} and {after} == {_GONE})"
        if self.problem.clock and due:
            model.always(
                "h", f"not {is_delivered} or driver[i] == {_NOTHING} and clock[i] in {due}"
            )
        if not self.scale:
            return [f"place{p}"]
        ready, since = (
            model.timeline(f"ready{p}", range(self.horizon + 1), "h"),
            before(f"ready{p}", 0),
        )
        model.always(
            "h", f"{ready}[i] >= {since} and ({was_at} != {after} or {ready}[i] == {since})"
        )
        lasts = self.problem.ticks["deliver"]
        model.always("h", f"not {is_delivered} or {ready}[i] - {since} == {lasts}")
        return [f"place{p}", ready]

    def _write_truck(self, model: NetworkBuilder, truck: Truck) -> None:
        problem, n = self.problem, truck.number
        room, code = range(len(problem.areas) + 1), len(problem.places) + n
        act = model.timeline(f"act{n}", range(4), "h") + "[i]"
        cargo = model.timeline(f"cargo{n}", range(_NOTHING, len(problem.packages)), "h") + "[i]"
        at = model.timeline(f"at{n}", range(len(problem.places)), "h") + "[i]"
        load = model.timeline(f"load{n}", room, "h") + "[i]"
        origin, held = before(f"at{n}", truck.start), before(f"load{n}", 0)
        legs = [(_DRIVE, *road) for road in truck.roads]
        for kind, ticks in [
            (_WAIT, 0),
            (_LOAD, problem.ticks["load"]),
            (_UNLOAD, problem.ticks["unload"]),
        ]:
            legs += [(kind, place, place, ticks) for place in range(len(problem.places))]
        legs = [leg for leg in legs if self._fits(leg[-1])]
        lasts = model.timeline(f"lasts{n}", [leg[-1] for leg in legs], "h") + "[i]"
        model.always("h", f"({act}, {origin}, {at}, {lasts}) in {legs}")
        model.always("h", f"({cargo} == {_NOTHING}) == ({act} < {_LOAD})")
        model.always("h", f"{load} == {held} + ({act} == {_LOAD}) - ({act} == {_UNLOAD})")
        model.always("h", f"{before(f'act{n}', _WAIT)} != {_LOAD} or {act} != {_UNLOAD}")
        if problem.clock:
            model.always("h", f"({act} == {_DRIVE}) == (driver[i] == {n})")
        free, since = f"free{n}[i]", before(f"free{n}", 0)
        if self.scale:
            model.timeline(f"free{n}", range(self.horizon + 1), "h")
            # Times are subtracted, since their sum could pass the integer limit.
            model.always("h", f"{free} - {since} >= {lasts}")
            model.always("h", f"{cargo} != {_NOTHING} or {free} - {since} == {lasts}")
        for p in range(len(problem.packages)):
            was_at, after = self._place_before(p), f"place{p}[i]"
            depth = model.timeline(f"depth{n}_{p}", room, "h") + "[i]"
            was = before(f"depth{n}_{p}", 0)
            loads = f"{was_at} == {at} and {after} == {code} and {depth} == {load}"
            unloads = f"{was} == {held} and {after} == {at} and {depth} == 0"
            model.always("h", f"({depth} > 0) == ({after} == {code})")
            model.always("h", f"{cargo} == {p} or {depth} == {was}")
            model.always("h", f"{cargo} != {p} or {act} != {_LOAD} or {loads}")
            model.always("h", f"{cargo} != {p} or {act} != {_UNLOAD} or {unloads}")
            if self.scale:
                start = f"max({since}, {before(f'ready{p}', 0)})"
                handled = f"{free} == ready{p}[i] and {free} - {start} == {lasts}"
                model.always("h", f"{cargo} != {p} or {handled}")

    def timed_actions(self, values: Values) -> Iterator[TimedAction]:
        writer, steps = self._writer, range(1, values["h"] + 1)

        def line(name: str, first: int = 0) -> list[int]:
            return [first, *steps_of(name, "h", values)]

        clock = line("clock") if self.problem.clock else [0] * (len(steps) + 1)
        for truck in self.trucks:
            n = truck.number
            act, cargo, load, lasts = (
                line(f"{each}{n}") for each in ("act", "cargo", "load", "lasts")
            )
            at, ends = line(f"at{n}", truck.start), line(f"free{n}") if self.scale else [0, *steps]
            for i in (i for i in steps if act[i] != _WAIT):
                if act[i] == _DRIVE:
                    action = writer.drive(truck, at[i - 1], at[i], clock[i - 1])
                else:
                    action = writer.handle(truck, cargo[i], at[i], load[i - 1], load[i])
                yield TimedAction(ends[i] - lasts[i], action, lasts[i])
        for p in range(len(self.problem.packages)) if self.rank == 0 else ():
            i = line(f"place{p}").index(_GONE)
            yield writer.delivery(p, line(f"ready{p}")[i - 1] if self.scale else i - 1, clock[i])

    def _place_before(self, p: int) -> str:
        return before(f"place{p}", self.problem.packages[p].start)


def agent_inputs(instance: Instance, agents: int | None) -> list[TrucksInput]:
    problem, trucks = trucks_problem(instance)
    ticks = [*problem.ticks.values(), *(road[2] for truck in trucks for road in truck.roads)]
    # Time enough for each package to be fetched and carried on by one truck after another.
    carriers = max(min(len(trucks), len(problem.places) - 1), 1)
    actions = len(problem.packages) * carriers * (2 * len(problem.places) + 3)
    goals = tuple(str(literal) for _, literal in instance.goals("by", "arrived"))
    return [
        TrucksInput(
            agent=agent,
            rank=rank,
            goals=() if rank else goals,
            verbs=instance.verbs,
            scale=instance.scale,
            haulage=problem,
            trucks=tuple(truck for truck in trucks if truck.name in team),
            fleet_size=len(trucks),
            horizon=min(actions * max(ticks), INTEGER_LIMIT),
            shortest=min(ticks),
        )
        for rank, (agent, team) in enumerate(teams([t.name for t in trucks], agents).items())
    ]
