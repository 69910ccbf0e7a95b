"""Satellite. Each satellite has timelines with a step for each time that it powers an instrument.

A step switches over while it turns to the calibration target, calibrates, and then visits
directions: a turn, and all of its images there at once. As all turns take equally long, only the
first and the last direction of a step can save one. Images that differ in nothing else are one
*lot*, and satellites agree only on how many of each lot are left for those after them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from accord.core.algorithms.timelines.timeline import step_name
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.kinds.timelines.plan import TimedAction
from accord.scenarios.kinds.timelines.recognition import Instance
from accord.scenarios.kinds.timelines.records import ModelInput, NetworkBuilder, teams
from accord.scenarios.record import Record

PATTERN = {
    "image": "ready i, aboard i s, supports i m, on i, points s d | | taken d m",
    "calibrate": "aboard i s, target i d, points s d, on i | | ready i",
    "on": "aboard i s, spare s | ready i, spare s | on i",
    "off": "aboard i s, on i | on i | spare s",
    "turn": "points s d | points s d | points s d2",
}
_ANYWHERE = 0


class Lot(NamedTuple):
    mode: str
    directions: tuple[str, ...]


class Setup(NamedTuple):
    instrument: str
    target: str
    modes: tuple[str, ...]


class Satellite(Record):
    name: str
    number: int
    start: str
    goals: tuple[str, ...]
    setups: tuple[Setup, ...]


class SatellitesInput(ModelInput):
    """`landmarks` are the directions that matter for themselves. A lot at one has no other."""

    kind: Literal["timelines satellites"] = "timelines satellites"
    satellites: tuple[Satellite, ...]
    fleet_size: int
    lots: tuple[Lot, ...]
    landmarks: tuple[str, ...]
    ticks: dict[str, int]

    def write(self, model: NetworkBuilder) -> None:
        first, end = self.satellites[0].number, self.satellites[-1].number + 1
        sizes = [len(lot.directions) for lot in self.lots]
        for n in range(first, end + 1):
            counts = {f"left{n}": sum(sizes)} | {f"left{n}_{k}": s for k, s in enumerate(sizes)}
            for name, size in counts.items():
                model.variable(name, {0: [size], self.fleet_size: [0]}.get(n, range(size + 1)))
            model.require(f"left{n} == sum([{', '.join(list(counts)[1:])}])")
            if n in (first, end) and 0 < n < self.fleet_size:
                model.public.update(counts)
        for satellite in self.satellites:
            self._write_one(model, satellite)

    def _write_one(self, model: NetworkBuilder, satellite: Satellite) -> None:
        n, setups, ticks = satellite.number, satellite.setups, self.ticks
        turn, lots = ticks["turn"], self._lots_of(satellite)
        most = self._most_images(satellite)
        h = model.length(f"h{n}", 0, most)
        setup = model.timeline(f"setup{n}", range(len(setups) or 1), h)
        target = model.timeline(f"target{n}", [self._code(s.target) for s in setups] or [0], h)
        rows = [(number, self._code(each.target)) for number, each in enumerate(setups)]
        model.always(h, f"({setup}[i], {target}[i]) in {rows or [(0, 0)]}")
        model.require(f"all({setup}[i] != {setup}[i + 1] for i in range({h} - 1))")

        takes: defaultdict[int, list[str]] = defaultdict(list)
        counts: defaultdict[int, list[str]] = defaultdict(list)
        for k, (mode, directions) in enumerate(self.lots):
            if k not in lots:
                model.require(f"left{n + 1}_{k} == left{n}_{k}")
                continue
            take = model.timeline(f"take{n}_{k}", range(len(directions) + 1), h)
            count = model.variable(f"count{n}_{k}", range(len(directions) + 1))
            able = [number for number, each in enumerate(setups) if mode in each.modes]
            model.always(h, f"{take}[i] == 0 or {setup}[i] in {able}")
            model.require(f"{count} == sum({take}[i] for i in range({h}))")
            model.require(f"left{n + 1}_{k} == left{n}_{k} - {count}")
            takes[self._code(directions[0])].append(f"{take}[i]")
            counts[self._code(directions[0])].append(count)

        # Several images of one direction in one step take one visit, which saves the others.
        shared = [" + ".join(own) for code, own in takes.items() if code and len(own) > 1]
        saving = " + ".join(["0", *(f"max({each} - 1, 0)" for each in shared)])
        most_saved = sum(len(own) - 1 for code, own in takes.items() if code)
        saved = model.variable(f"saved{n}", range(most_saved + 1))
        model.require(f"{saved} == sum({saving} for i in range({h}))")
        images = model.variable(f"images{n}", range(most + 1))
        model.require(f"{images} == sum([{', '.join(c for o in counts.values() for c in o)}])")
        model.require(f"left{n + 1} == left{n} - {images}")

        last = model.timeline(f"last{n}", list(takes) or [0], h)
        early = model.timeline(f"early{n}", [0, 1], h)
        visited = {code: f"({' + '.join(own)} > 0)" for code, own in takes.items()}
        for code, is_visited in visited.items():
            model.always(h, f"{last}[i] != {code} or {is_visited}")
        at_target = (f"{target}[i] == {c} and {v}" for c, v in visited.items() if c)
        model.always(h, " or ".join([f"not {early}[i]", *at_target]))
        for code, is_visited in visited.items():
            ends_there = f"{early}[i] and {last}[i] == {target}[i]"
            model.always(h, f"not ({ends_there} and {last}[i] != {code} and {is_visited})")

        warm, switch = ticks["on"], ticks["off"] + ticks["on"]
        origin = f"({last}[i - 1] if i else {self._code(satellite.start)})"
        lead = f"max({switch} if i else {warm}, {turn} * ({origin} != {target}[i]))"
        setting_up = model.timeline(f"lead{n}", range(warm, max(switch, turn) + 1), h)
        model.always(h, f"{setting_up}[i] == {lead}")
        extra = f"{setting_up}[i] + {ticks['calibrate']} - {turn} * {early}[i]"
        final = f"({last}[-1] if {h} else {self._code(satellite.start)})"
        away = [f"({final} != {self._code(goal)})" for goal in satellite.goals]
        if len(away) > 1:
            model.require("0")
        parking = model.variable(f"parking{n}", [0, 1])
        model.require(f"{parking} == {away[0] if away else 0}")
        end = model.variable(f"end{n}", range(self.horizon(satellite) + 1))
        model.require(
            f"{end} == {turn + ticks['image']} * ({images} - {saved}) + {turn} * {parking}"
            f" + sum({extra} for i in range({h}))"
        )
        shortest_step = switch + ticks["calibrate"] + ticks["image"]
        model.require(f"{end} >= {shortest_step} * {h} - {ticks['off']}")
        model.ends.append(end)

    def timed_actions(self, values: Values) -> Iterator[TimedAction]:
        for satellite in self.satellites:
            yield from self._timed_actions_of(satellite, values)

    def _timed_actions_of(self, satellite: Satellite, values: Values) -> Iterator[TimedAction]:
        n, ticks = satellite.number, self.ticks
        waiting = [[*lot.directions[: values[f"left{n}_{k}"]]] for k, lot in enumerate(self.lots)]
        now, pointing, powered = 0, satellite.start, ""

        def act(start: int, role: str, **arguments: str) -> TimedAction:
            return TimedAction(start, self.verbs[role](s=satellite.name, **arguments), ticks[role])

        def turn(to: str) -> list[TimedAction]:
            return [act(now, "turn", d=pointing, d2=to)] if to != pointing else []

        for step in range(values[f"h{n}"]):
            at = {name: values[step_name(f"{name}{n}", step)] for name in _STEP_TIMELINES}
            instrument, target, _ = satellite.setups[at["setup"]]
            if powered:
                yield act(now, "off", i=powered)
            yield act(now + ticks["off"] * bool(powered), "on", i=instrument)
            yield from turn(target)
            now, pointing, powered = now + at["lead"], target, instrument
            yield act(now, "calibrate", i=instrument, d=target)
            now += ticks["calibrate"] - ticks["turn"] * at["early"]
            visits: defaultdict[str, list[str]] = defaultdict(list)
            for k in self._lots_of(satellite):
                for _ in range(values[step_name(f"take{n}_{k}", step)]):
                    visits[waiting[k].pop()].append(self.lots[k].mode)
            for direction in sorted(
                visits, key=lambda d: (self._code(d) == at["last"], d != target)
            ):
                yield from turn(direction)
                now, pointing = now + ticks["turn"], direction
                yield from (
                    act(now, "image", i=powered, d=direction, m=m) for m in visits[direction]
                )
                now += ticks["image"]
        for goal in satellite.goals:
            yield from turn(goal)

    def horizon(self, satellite: Satellite) -> int:
        """No plan of the model is longer than one that sets up and turns anew for each image."""
        turn = self.ticks["turn"]
        return self._most_images(satellite) * (sum(self.ticks.values()) + turn) + turn

    def _most_images(self, satellite: Satellite) -> int:
        return sum(len(self.lots[k].directions) for k in self._lots_of(satellite))

    def _lots_of(self, satellite: Satellite) -> list[int]:
        modes = {mode for setup in satellite.setups for mode in setup.modes}
        return [number for number, lot in enumerate(self.lots) if lot.mode in modes]

    def _code(self, direction: str) -> int:
        return self.landmarks.index(direction) + 1 if direction in self.landmarks else _ANYWHERE


_STEP_TIMELINES = ("setup", "lead", "early", "last")


def agent_inputs(instance: Instance, agents: int | None) -> list[SatellitesInput]:
    names, aboard = instance.objects["s"], instance.facts("aboard")
    if not names:
        raise instance.refusal("needs a satellite")
    if instance.facts("on") or len({instrument for instrument, _ in aboard}) < len(aboard):
        raise instance.refusal("needs each instrument to start off, aboard a single satellite")
    goals = instance.goals("taken", "points")
    atoms, taken = [atom for atom, _ in goals], instance.facts("taken")
    images = [atom[1:] for atom in atoms if atom[0] == "taken" and atom[1:] not in taken]
    supports, powered = instance.facts("supports"), instance.facts("spare")
    fleet = {
        name: Satellite(
            name=name,
            number=number,
            start=instance.only("points", name, "direction"),
            goals=tuple(atom[2] for atom in atoms if atom[:2] == ("points", name)),
            setups=tuple(
                Setup(instrument, target, tuple(m for i, m in supports if i == instrument))
                for instrument, target in instance.facts("target")
                if (instrument, name) in aboard and (name,) in powered
            ),
        )
        for number, name in enumerate(names)
    }
    landmarks = _landmarks(list(fleet.values()), images)
    lots: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for direction, mode in images:
        lots[mode, direction if direction in landmarks else ""].append(direction)
    inputs = [
        SatellitesInput(
            agent=agent,
            rank=rank,
            goals=tuple(
                str(literal)
                for atom, literal in goals
                if (atom[1] in team if atom[0] == "points" else rank == 0)
            ),
            verbs=instance.verbs,
            scale=instance.scale,
            satellites=tuple(fleet[name] for name in team),
            fleet_size=len(fleet),
            lots=tuple(Lot(mode, tuple(directions)) for (mode, _), directions in lots.items()),
            landmarks=landmarks,
            ticks={role: instance.ticks(role) for role in PATTERN},
        )
        for rank, (agent, team) in enumerate(teams(names, agents).items())
    ]
    horizons = (team.horizon(each) for team in inputs for each in team.satellites)
    if (longest := max(sum(inputs[0].ticks.values()), *horizons)) > INTEGER_LIMIT:
        raise instance.refusal(
            f"counts up to {INTEGER_LIMIT:,} ticks of 1/{instance.scale}, and a plan could take"
            f" {longest:,}; give the durations fewer decimals, or a larger unit"
        )
    return inputs


def _landmarks(fleet: Sequence[Satellite], images: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    targets = {setup.target for each in fleet for setup in each.setups}
    goals = {goal for each in fleet for goal in each.goals}
    counts = Counter(direction for direction, _ in images)
    return tuple(sorted(targets | goals | {d for d, count in counts.items() if count > 1}))
