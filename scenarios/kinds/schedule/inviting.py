"""Reads an inviter's `kind: schedule` file into the convener's view and each party's terms."""

from collections import defaultdict
from collections.abc import Collection

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.model.allowance import allowance_for
from accord.scenarios.kinds.schedule.problem import Problem
from accord.scenarios.kinds.schedule.reader.document import allowance_in, read_scenario, top_fields
from accord.scenarios.kinds.schedule.reader.resources import Fields, resource_entries, resource_in
from accord.scenarios.kinds.schedule.terms import OwnLimits, ResourceTerms
from accord.scenarios.reading.node import Node
from accord.scenarios.scenario import Options
from accord.scenarios.terms import PublicTerms


def read(root: Node, options: Options) -> PublicTerms:
    top = top_fields(root)
    entries = resource_entries(top)
    for name, entry in entries.items():
        _refuse_own_data(name, entry)
    open_durations: dict[str, str] = {}

    def leave_open(resource: str, label: str) -> int:
        open_durations[label] = resource
        return 1  # With a duration of 0, the share would lose the operation's demand.

    # A capacity that the terms leave open rules out no mode.
    resources = {name: resource_in(entry, INTEGER_LIMIT) for name, entry in entries.items()}
    scenario = read_scenario(root, resources, leave_open, may_be_down=resources)
    problem, stated = scenario.problem, allowance_in(top)
    try:
        allowance = allowance_for(problem, open_durations, stated)
        horizon, pinned_horizon = allowance.horizons(problem, open_durations)
    except InputError as error:
        raise top.get("allowance", root).error(f"{error}, or a smaller 'allowance'") from None
    limits = _own_limits(problem, {n for n in entries if "capacity" in entries[n]}, open_durations)
    parties = []
    for each in scenario.agent_inputs():
        if each.share.apart is not None:
            for label in (w.label for w in each.share.operations if w.label in open_durations):
                raise (
                    top["jobs"]
                    .entries("'jobs'")[each.share.apart]
                    .key.error(
                        f"{quoted(label)} needs a 'duration', because the agent of an open job must"
                        " know it too"
                    )
                )
        parties.append(
            ResourceTerms(
                agent=each.agent,
                share=each.share,
                horizon=horizon,
                pinned_horizon=pinned_horizon,
                allowance=allowance,
                own=limits.get(each.agent),
            )
        )
    return PublicTerms(scenario.public_view(), parties)


def _refuse_own_data(name: str, entry: Fields) -> None:
    for key in ("downtime", "durations", "setup"):
        if key in entry and entry[key].content and not entry[key].is_null:
            raise entry[key].error(
                f"{quoted(key)} is the own data of {quoted(name)}, which brings it when it joins;"
                " leave it out of the terms"
            )


def _own_limits(
    problem: Problem, with_capacity: Collection[str], open_durations: Collection[str]
) -> dict[str, OwnLimits]:
    demands: dict[str, tuple[int, str]] = {}
    labels, joint = defaultdict(list), defaultdict(list)
    for operation in problem.operations:
        for number, mode in enumerate(operation.modes):
            for name, demand in mode.uses.items():
                demands[name] = max(demands.get(name, (0, "")), (demand, operation.label))
                if operation.label in open_durations:
                    labels[name].append(operation.label)
                elif len(mode.uses) > 1:
                    joint[name].append((operation.label, number))
    return {
        name: OwnLimits(
            is_capacity_stated=name in with_capacity,
            largest_demand=demand,
            open_durations=tuple(labels[name]),
            joint_modes=tuple(joint[name]),
        )
        for name, demand in demands.items()
    }
