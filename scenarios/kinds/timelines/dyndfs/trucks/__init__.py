"""Trucks. The `network` says what a plan is, and `bounds` and `dominance` prune its search."""

from functools import partial

from accord.core.algorithms.timelines.dyndfs import Strategy
from accord.core.algorithms.timelines.timeline import LONGEST
from accord.core.solver.ring import IMPOSSIBLE
from accord.scenarios.kinds.timelines.dyndfs.formulation import Formulation
from accord.scenarios.kinds.timelines.dyndfs.trucks import bounds, dominance, network
from accord.scenarios.kinds.timelines.dyndfs.trucks.choices import next_action
from accord.scenarios.kinds.timelines.dyndfs.trucks.fleet import Fleet
from accord.scenarios.kinds.timelines.records import NetworkBuilder
from accord.scenarios.kinds.timelines.trucks.model import TrucksInput


def formulation(whole: TrucksInput) -> Formulation:
    fleet, model = Fleet(whole.problem, whole.trucks), NetworkBuilder(whole.agent)
    network.write(model, fleet)
    if fleet.packages:
        bounds.write(model, fleet)
        dominance.write(model, fleet)
    return Formulation(
        model.network(0, whole.goals),
        Strategy(partial(next_action, fleet), LONGEST),
        partial(network.timed_actions, fleet, whole.verbs),
        fleet.horizon + 1 if fleet.has_relays and not fleet.is_hopeless else IMPOSSIBLE,
    )
