"""One agent's terms in a schedule, and the agent input that a resource's entry makes of them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Literal

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.agent_input import ResourceInput
from accord.scenarios.kinds.schedule.bounds import require_bounds
from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.model.allowance import Allowance, OwnMode
from accord.scenarios.kinds.schedule.model.horizon import require_few_recurrences
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, ResourceData
from accord.scenarios.kinds.schedule.problem import Lag
from accord.scenarios.kinds.schedule.reader.resources import (
    ENTRY_KEYS,
    Durations,
    Fields,
    resource_in,
)
from accord.scenarios.kinds.schedule.reader.setups import require_all_changes
from accord.scenarios.record import Record
from accord.scenarios.terms import OwnData, Terms


class OwnLimits(Record):
    """What a resource's entry must fit.

    `largest_demand` comes with its operation's label. `joint_modes` are the labels and numbers of
    the modes that also use another resource.
    """

    is_capacity_stated: bool
    largest_demand: tuple[int, str]
    open_durations: tuple[str, ...]
    joint_modes: tuple[tuple[str, int], ...]


class ResourceTerms(Terms):
    """The `share` has the most capacity allowed, 1 for each open duration, and no other own data.

    An agent that is no resource, such as that of an open job, has nothing of its `own`.
    """

    kind: Literal["schedule"] = "schedule"
    share: ResourceData
    horizon: int
    pinned_horizon: int
    allowance: Allowance
    own: OwnLimits | None

    def _lines(self) -> list[str]:
        share, own = self.share, self.own
        role = f"the resource {self.agent}" if own else self.agent
        goal = share.objective.replace("_", " ") + " and penalties" * share.has_options
        lines = [f"You are {role} in a schedule that minimises the {goal}."]
        if share.apart is not None:
            lines.append(f"You keep the operations of the job {share.apart} from running at once.")
        lines.append("The convener learns the times of all operations. These may be yours:")
        open_durations = set(own.open_durations if own else ())
        lines += (f"  {_described(w, w.label in open_durations)}" for w in share.operations)
        lines += self._wanted(own) if own else ["You bring no data."]
        return lines

    def agent_input(self, data: OwnData) -> ResourceInput:
        entry = data.only_entry(self.agent, "resources", ENTRY_KEYS)
        if self.own is None:
            for node in entry.values():
                raise node.error(f"{quoted(self.agent)} is no resource, so it brings no data")
            return self.with_share(self.share)
        resource = resource_in(entry, self.share.capacity if self.own.is_capacity_stated else 1)
        durations = self._durations(self.own, data, entry)
        operations = tuple(_lasting(w, durations.get(w.label)) for w in self.share.operations)
        with _blaming(data, entry, "capacity"):
            self._require_capacity(self.own, resource.capacity)
        with _blaming(data, entry, "downtime" if resource.downtime else "durations"):
            self._require_allowance(self.own, resource.downtime, operations)
        if setups := resource.setups:
            families = [w.setup_family for w in operations if any(m.demand for m in w.modes)]
            require_all_changes(entry["setup"], setups, families)
            with _blaming(data, entry, "setup"):
                self.allowance.require_setup(max(map(setups.longest_before, families), default=0))
        changes = {**resource._asdict(), "operations": operations}
        return self.with_share(self.share.amended(**changes))

    def with_share(self, share: ResourceData) -> ResourceInput:
        return ResourceInput(
            agent=self.agent, share=share, horizon=self.horizon, pinned_horizon=self.pinned_horizon
        )

    def _wanted(self, own: OwnLimits) -> Iterator[str]:
        least, most, allowance = own.largest_demand[0], self.share.capacity, self.allowance
        if own.is_capacity_stated:
            lower = f", which your data may lower as far as {least}" if least < most else ""
            yield f"Your 'capacity' is {most}{lower}."
        elif least > 1:
            yield f"Your data must give a 'capacity' of at least {least}."
        else:
            yield "Your data may give a 'capacity', which is 1 by default."
        if own.open_durations:
            yield "Your data must give the open durations under 'durations'."
        has_period = own.joint_modes or self.share.has_max_lags
        period = f", with periods that divide {allowance.period}" if has_period else ""
        yield f"Your data may give 'downtime' that names times up to {allowance.until}{period}."
        if allowance.setup:
            yield f"With a capacity of 1, it may give 'setup' times up to {allowance.setup}."

    def _durations(self, own: OwnLimits, data: OwnData, entry: Fields) -> Mapping[str, int | None]:
        listed = Durations(self.agent, entry)
        durations = {label: listed.take(label) for label in own.open_durations}
        listed.require_all_taken()
        if missing := [label for label, duration in durations.items() if duration is None]:
            more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            with _blaming(data, entry, "durations"):
                raise InputError(
                    f"the data of {quoted(self.agent)} needs 'durations' with {quoted(missing[0])}"
                    f"{more}, which the terms leave open"
                )
        return durations

    def _require_capacity(self, own: OwnLimits, capacity: int) -> None:
        """A capacity must drop no mode, because all agents number the modes alike."""
        demand, label = own.largest_demand
        if capacity < demand:
            raise InputError(
                f"{quoted(label)} may need {demand} of {quoted(self.agent)}, whose capacity is"
                f" {capacity}; give a larger 'capacity', or have the inviter state this one"
            )
        if capacity > self.share.capacity:
            raise InputError(
                f"the capacity is {capacity}, but the terms state {self.share.capacity};"
                " a resource may only lower that"
            )

    def _require_allowance(
        self, own: OwnLimits, downtime: Sequence[Downtime], operations: Sequence[LocalOperation]
    ) -> None:
        self.allowance.require_dates(downtime)
        joint, open_durations, alone = set(own.joint_modes), set(own.open_durations), []
        if self.share.has_max_lags:
            self.allowance.require_period(downtime, "the terms have a 'max_lag'")
        for work in operations:
            label = work.label
            for number, mode in enumerate(work.modes):
                is_joint, pauses = (label, number) in joint, work.pauses(number, True) == "here"
                if mode.demand and is_joint:
                    reason = f"{quoted(label)} also needs another resource"
                    self.allowance.require_period(downtime, reason)
                if mode.demand and (pauses or not is_joint):
                    alone.append(OwnMode(label, mode.duration, label in open_durations, pauses))
        self.allowance.require_operations(self.agent, downtime, alone)
        try:
            require_few_recurrences(self.agent, downtime, self.pinned_horizon)
        except InputError as error:
            raise InputError(f"{error}; the inviter must lower the 'allowance'") from None


def require_sound(terms: ResourceTerms) -> None:
    require_bounds(terms.with_share(terms.share))
    share = terms.share
    if share.downtime or share.is_repair or any(work.planned for work in share.operations):
        raise InputError("share: terms hold no downtime and no earlier schedule")
    if share.setups:
        raise InputError("share: terms hold no set-ups")
    if terms.own is None:
        return
    single = {work.label for work in share.operations if len(work.modes) == 1}
    if unknown := set(terms.own.open_durations) - single:
        raise InputError(f"own.open_durations: {quoted(min(unknown))} is no operation of one mode")
    demands = (mode.demand or 0 for work in share.operations for mode in work.modes)
    if not max(demands, default=0) <= terms.own.largest_demand[0] <= share.capacity:
        raise InputError("own.largest_demand: it does not agree with the share")


def _blaming(data: OwnData, entry: Fields, key: str) -> AbstractContextManager[None]:
    node = entry.get(key, data.entry)
    return node.blamed() if node else nullcontext()


def _lasting(work: LocalOperation, duration: int | None) -> LocalOperation:
    if duration is None:
        return work
    (mode,) = work.modes
    mode = mode._replace(duration=duration, demand=mode.demand if duration else 0)
    return work.amended(modes=(mode,), pausing=work.pausing if duration else ())


def _described(work: LocalOperation, is_open: bool) -> str:
    own = [mode for mode in work.modes if mode.demand is not None]
    ways = dict.fromkeys(
        f"{'an open duration' if is_open else f'duration {mode.duration}'} and demand {mode.demand}"
        for mode in own
    )
    parts = [" or ".join(ways)]
    if len(own) < len(work.modes):
        parts.append("unless it is done elsewhere")
    if work.family:
        parts.append(f"of the family {work.family}")
    if "here" in work.pausing:
        parts.append("pausing over your downtime")
    if "elsewhere" in work.pausing:
        parts.append("holding you while it pauses")
    if work.presence is not None:
        parts.append("unless it is left out")
    for lag in work.lags:
        side = "after a predecessor" if lag.later == work.number else "before a successor"
        parts.append(f"{Lag(lag.least, lag.most).limits} {side}")
    if work.release:
        parts.append(f"from {work.release}")
    if work.deadline is not None:
        parts.append(f"by {work.deadline}")
    return f"{work.label}: {', '.join(parts)}"
