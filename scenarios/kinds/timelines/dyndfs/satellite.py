"""Satellite. The network is the agents', with one length for each satellite, in one piece.

The search first gives each satellite its instruments in turn, and then shares out the images.
"""

from __future__ import annotations

from functools import partial

from accord.core.algorithms.timelines.dyndfs import Strategy
from accord.core.algorithms.timelines.extension import Extension
from accord.core.algorithms.timelines.timeline import LONGEST, step_name
from accord.core.solver.facts import Fact
from accord.scenarios.kinds.timelines.dyndfs.formulation import Formulation
from accord.scenarios.kinds.timelines.records import NetworkBuilder
from accord.scenarios.kinds.timelines.satellite import Satellite, SatellitesInput


def formulation(fleet: SatellitesInput) -> Formulation:
    fleet.write(model := NetworkBuilder(fleet.agent))
    for satellite in fleet.satellites:
        _write_bound(model, fleet, satellite)
    strategy = Strategy(partial(_next_setup, fleet), LONGEST)
    return Formulation(model.network(0, fleet.goals), strategy, fleet.timed_actions)


def _write_bound(model: NetworkBuilder, fleet: SatellitesInput, satellite: Satellite) -> None:
    """The paper's c15, which is redundant: the images take their time, whatever the length."""
    n, ticks, turn = satellite.number, fleet.ticks, fleet.ticks["turn"]
    imaged = {direction for lot in fleet.lots for direction in lot.directions}
    first, later = [], []
    for _, target, _ in satellite.setups:
        rest = ticks["calibrate"] - turn * (target in imaged)
        first.append(max(ticks["on"], turn * (target != satellite.start)) + rest)
        later.append(max(ticks["off"] + ticks["on"], turn * (target not in imaged)) + rest)
    setups = f"{min(first, default=0)} * (h{n} > 0) + {min(later, default=0)} * max(h{n} - 1, 0)"
    visits = f"{turn + ticks['image']} * (images{n} - saved{n})"
    model.require(f"end{n} >= {setups} + {visits} + {turn} * parking{n}")
    model.require(f"h{n} <= images{n} and (h{n} > 0 or images{n} == 0)")


def _next_setup(fleet: SatellitesInput, extension: Extension) -> Fact | None:
    """A satellite first tries to work, and with as few instruments as it can."""
    variables = extension.variables
    for satellite in fleet.satellites:
        length = variables[f"h{satellite.number}"]
        for step in range(extension.size(length.name)):
            if (setup := variables[step_name(f"setup{satellite.number}", step)]).size > 1:
                return setup.equal_to(setup.min)
        if extension.is_outgrown:
            return None
        if length.size > 1:
            return length.equal_to(length.min or length.domain[1])
    return None
