"""Constraints that prune plans. A shortest plan with the fewest and earliest actions meets all."""

from __future__ import annotations

from itertools import combinations

from accord.scenarios.kinds.timelines.dyndfs.trucks.fleet import NONE, Act, Fleet
from accord.scenarios.kinds.timelines.records import NetworkBuilder, before


def write(model: NetworkBuilder, fleet: Fleet) -> None:
    for n in range(len(fleet.trucks)):
        _write_truck(model, fleet, n)
    if len(fleet.trucks) == 1:
        _write_lone_truck(model, fleet)
    is_busy = [f"act{n}[i] != {Act.WAIT}" for n in range(len(fleet.trucks))]
    if fleet.has_clock:
        is_busy += [f"done{p}[i] > {before(f'done{p}', 0)}" for p in range(len(fleet.packages))]
    model.always("h", " or ".join(is_busy))


def _write_truck(model: NetworkBuilder, fleet: Fleet, n: int) -> None:
    """A truck undoes no action at once, and does nothing a step later than it could."""
    act, cargo, last = f"act{n}[i]", f"cargo{n}[i]", before(f"act{n}", Act.UNLOAD)
    model.always("h", f"{last} != {Act.LOAD} or {act} != {Act.UNLOAD}")
    model.always("h", f"{act} != {Act.LOAD} or {cargo} != {before(f'cargo{n}', NONE)}")
    if not fleet.has_clock:
        model.always("h", f"{last} != {Act.DRIVE} or {act} != {Act.DRIVE}")
    others = (before(f"cargo{m}", NONE) for m in range(len(fleet.trucks)) if m != n)
    reasons = [f"{act} == {Act.LOAD} and {cargo} == {other}" for other in others]
    reasons.append(f"{act} >= {Act.DRIVE if fleet.has_clock else Act.WAIT}")
    model.always("h", f"{last} != {Act.WAIT} or {' or '.join(reasons)}")


def _write_lone_truck(model: NetworkBuilder, fleet: Fleet) -> None:
    """It loads packages that differ only in name in their order.

    It also unloads the outermost package at its goal, unless there is a clock: a later unloading
    could then make room for a delivery.
    """
    kinds = [(each.goal, [due is None for due in each.due]) for each in fleet.packages]
    for p, q in combinations(range(len(kinds)), 2):
        if kinds[p] == kinds[q]:
            is_apart = f"{fleet.spot_before(p)} != {fleet.spot_before(q)}"
            model.always("h", f"cargo0[i] != {q} or {is_apart}")
    load, at, inner = before("load0", 0), before("at0", NONE), fleet.hold(0).start
    for p, package in () if fleet.has_clock else enumerate(fleet.packages):
        is_outermost = f"{load} > 0 and {fleet.spot_before(p)} == {inner - 1} + {load}"
        model.always("h", f"not ({is_outermost} and {at} == {package.goal}) or cargo0[i] == {p}")
