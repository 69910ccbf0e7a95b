"""The order of the search: step by step, and first what a dispatcher would try."""

from __future__ import annotations

from collections.abc import Mapping

from accord.core.algorithms.timelines.dyndfs import ending
from accord.core.algorithms.timelines.extension import Extension
from accord.core.algorithms.timelines.timeline import step_name
from accord.core.solver.facts import Fact, Variable
from accord.scenarios.kinds.timelines.dyndfs.trucks.fleet import Act, Fleet


def next_action(fleet: Fleet, extension: Extension) -> Fact | None:
    variables = extension.variables
    for step in range(extension.size("h")):
        for n in range(len(fleet.trucks)):
            own = [variables[step_name(f"{name}{n}", step)] for name in ("act", "cargo", "at")]
            if any(each.size > 1 for each in own):
                return _Dispatcher(fleet, variables, step).choice(n, *own)
    return ending(extension, "h")


class _Dispatcher:
    """It sees the state before a step, and what the earlier trucks do in that step."""

    def __init__(self, fleet: Fleet, variables: Mapping[str, Variable], step: int) -> None:
        def was(name: str, first: int) -> int:
            return variables[step_name(name, step - 1)].min if step else first

        self._fleet, trucks = fleet, fleet.trucks
        self._spots = [was(f"spot{p}", package.start) for p, package in enumerate(fleet.packages)]
        self._places = [was(f"at{n}", truck.start) for n, truck in enumerate(trucks)]
        self._next = [variables[step_name(f"at{n}", step)].min for n in range(len(trucks))]

    def choice(self, n: int, act: Variable, cargo: Variable, at: Variable) -> Fact:
        """Unload what has arrived, load what is urgent or goes the same way, and drive it there."""
        fleet, here = self._fleet, self._places[n]
        packages, ticks = fleet.packages, fleet.ticks[n]
        aboard = [p for p, spot in enumerate(self._spots) if spot in fleet.hold(n)]
        top = max(aboard, key=self._spots.__getitem__, default=None)
        heading = self._errand(n) if top is None else packages[top].goal
        if act.size > 1:
            order = (
                [Act.LOAD, Act.WAIT, Act.DRIVE]
                if heading is None
                else [Act.LOAD, Act.DRIVE, Act.WAIT]
            )
            order.insert(0 if heading == here else len(order), Act.UNLOAD)
            return act.equal_to(next(each for each in order if each in act.domain))
        way = here if heading is None else heading
        if cargo.size > 1:
            fit = {p: (fleet.last_calls[p], ticks[way][packages[p].goal]) for p in cargo.domain}
            return cargo.equal_to(min(fit, key=fit.__getitem__))
        return at.equal_to(min(at.domain, key=lambda place: ticks[place][way]))

    def _errand(self, n: int) -> int | None:
        """Where an empty truck should fetch a package, if the earlier trucks leave it any."""
        fleet, spots, ticks = self._fleet, self._spots, self._fleet.ticks[n][self._places[n]]
        if fleet.has_clock and any(spot not in fleet.places for spot in spots):
            return None  # Its drive would use up time that the loaded trucks need.
        lying = [p for p, spot in enumerate(spots) if spot in fleet.places]
        lying = [p for p in lying if spots[p] != fleet.packages[p].goal]
        lying.sort(key=lambda p: (fleet.last_calls[p], ticks[spots[p]]))
        for place in self._next[:n]:
            for p in [p for p in lying if spots[p] == place][: fleet.room]:
                lying.remove(p)
        return spots[lying[0]] if lying else None
