"""The facts of a Trucks problem, with places numbered from 0."""

from __future__ import annotations

from typing import NamedTuple

from accord.scenarios.kinds.timelines.recognition import Instance
from accord.scenarios.record import Record

_HOLD = "closer a2 a | free a2 t"
_HANDLING = {
    "load": f"at t l, at p l, free a t | at p l, free a t | in p t a | {_HOLD}",
    "unload": f"at t l, in p t a | in p t a | free a t, at p l | {_HOLD}",
}
PATTERN_WITH_CLOCK = _HANDLING | {
    "drive": "at t l, road l l2, now c, next c c2 | at t l, now c | at t l2, now c2",
    "deliver": "at p l, now c, le c c2 | at p l | by p l c2, arrived p l",
}
PATTERN = _HANDLING | {
    "drive": "at t l, road l l2 | at t l | at t l2",
    "deliver": "at p l | at p l | arrived p l",
}


class Package(NamedTuple):
    """For each reading of the clock, `due` has what a delivery names as its deadline, if any."""

    name: str
    start: int
    goal: int
    due: tuple[str | None, ...]


class Truck(NamedTuple):
    """Each of its `roads` is from where, to where, and for how many ticks."""

    name: str
    number: int
    start: int
    roads: tuple[tuple[int, int, int], ...]


class TrucksProblem(Record):
    """`areas` are a truck's, innermost first. Any drive moves the `clock` on, if there is one."""

    places: tuple[str, ...]
    areas: tuple[str, ...]
    clock: tuple[str, ...]
    packages: tuple[Package, ...]
    ticks: dict[str, int]


def trucks_problem(instance: Instance) -> tuple[TrucksProblem, list[Truck]]:
    objects, places = instance.objects, instance.objects["l"]
    if not objects["t"] or set(objects["t"]) & set(objects["p"]):
        raise instance.refusal("needs a truck, and a type for trucks that no package has")
    if instance.facts("in") or len(instance.facts("free")) < len(objects["t"]) * len(objects["a"]):
        raise instance.refusal("needs the trucks to start empty, with all their areas free")
    closer = instance.facts("closer")
    areas = sorted(objects["a"], key=lambda area: sum(outer == area for outer, _ in closer))
    if set(closer) != {(outer, inner) for n, outer in enumerate(areas) for inner in areas[:n]}:
        raise instance.refusal("needs the areas to lie one behind the other")
    clock = _clock(instance) if "c" in objects else []
    trucks = [
        Truck(
            name,
            number,
            places.index(instance.only("at", name, "place")),
            tuple(
                (places.index(a), places.index(b), ticks)
                for a, b in instance.facts("road")
                if (ticks := instance.ticks("drive", t=name, l=a, l2=b))
            ),
        )
        for number, name in enumerate(objects["t"])
    ]
    problem = TrucksProblem(
        places=tuple(places),
        areas=tuple(areas),
        clock=tuple(clock),
        packages=_packages(instance, clock),
        ticks={role: instance.ticks(role) for role in ("load", "unload", "deliver")},
    )
    return problem, trucks


def _clock(instance: Instance) -> list[str]:
    if instance.scale:
        raise instance.refusal("takes a clock or durations, not both")
    clock = [now for (now,) in instance.facts("now")]
    is_chain = len(clock) == 1
    while is_chain and (later := [b for a, b in instance.facts("next") if a == clock[-1]]):
        is_chain = len(later) == 1 and later[0] not in clock
        clock += later
    if not is_chain:
        raise instance.refusal("needs one time at the start, and one chain of times from there")
    return clock


def _packages(instance: Instance, clock: list[str]) -> tuple[Package, ...]:
    """Those that have yet to be delivered. The others are in nobody's way."""
    places, in_time = instance.objects["l"], instance.facts("le")
    goals = [a for a, _ in instance.goals("by", "arrived") if a[1:] not in instance.facts(a[0])]
    packages = []
    for name in dict.fromkeys(atom[1] for atom in goals):
        goal, *others = {atom[2] for atom in goals if atom[1] == name}
        deadlines = [atom[3] for atom in goals if atom[:2] == ("by", name)]
        start = places.index(instance.only("at", name, "place"))
        due = [
            next((b for a, b in in_time if a == now and deadlines in ([], [b])), None)
            for now in clock
        ]
        # A package is delivered once, so it can meet only one goal.
        never = (None,) * (len(clock) or 1)
        packages.append(
            Package(name, start, places.index(goal), never if others else tuple(due or [""]))
        )
    return tuple(packages)
