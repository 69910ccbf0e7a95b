"""What the agent of one person or room knows: its own time, and the meetings that may need it."""

import os
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo

from accord.core.outcome import Status
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.kinds.meetings import write_back
from accord.scenarios.kinds.meetings.export.agenda import Held, agenda
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.model import constraints, costs
from accord.scenarios.kinds.meetings.model.attendance import Attendance, or_left_out
from accord.scenarios.kinds.meetings.model.availability import free_seconds
from accord.scenarios.kinds.meetings.model.calendar import BusyTime
from accord.scenarios.kinds.meetings.model.choices import room_variable
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.roles import PLAIN, Role
from accord.scenarios.kinds.meetings.model.starts import Starts, starts_of
from accord.scenarios.kinds.meetings.own_calendars import with_calendars_read
from accord.scenarios.kinds.meetings.problem import (
    AWKWARD_GOALS,
    Goal,
    Length,
    Party,
    Person,
    Room,
    Window,
)
from accord.scenarios.scenario import AgentInput, Answer


class PartyInput(AgentInput):
    """`roles` has the meetings in which the party's role is not plain.

    `has_spare_goals` is as in `AgendaView`. Only a party with calendars needs an `identity`. Inputs
    with the same `as_of` share what was fetched.
    """

    window: Window
    meeting_minutes: dict[str, Length]
    roles: dict[str, Role] = {}
    goals: tuple[Goal, ...] = ()
    has_spare_goals: bool = False
    identity: Identity = Identity()
    as_of: float | None = None

    never_stored = ("identity", "as_of")
    stored_only_if_set = ("has_spare_goals",)
    has_brief_steps = True

    @property
    @abstractmethod
    def party(self) -> Party: ...

    @abstractmethod
    def with_party(self, party: Party) -> Self: ...

    @abstractmethod
    def _suits(self, role: Role) -> bool: ...

    @abstractmethod
    def _between(self, attendances: Sequence[Attendance]) -> Iterator[Constraint]: ...

    @property
    def own_files(self) -> tuple[str, ...]:
        return self.party.files

    def with_own_files(self, paths: tuple[str, ...]) -> Self:
        return self.with_party(self.party.with_files(paths))

    @property
    def copy_names(self) -> tuple[str, ...]:
        suffixes = [
            "zip" if path.lower().endswith(".zip") or os.path.isdir(path) else "ics"  # noqa: PTH112
            for path in self.party.calendars
        ]
        keys = (key for remote in self.party.remotes for key in remote.files)
        suffixes += ("pem" if key == "ca_file" else "secret" for key in keys)
        return tuple(f"calendar-{number}.{suffix}" for number, suffix in enumerate(suffixes, 1))

    @property
    def remote_access(self) -> tuple[str, ...] | None:
        names = (name for each in self.party.remotes for name in (each.link_env, each.password_env))
        return tuple(dict.fromkeys(filter(None, names))) if self.party.remotes else None

    def refreshed(self, as_of: float) -> Self:
        return self.amended(as_of=as_of) if self.party.remotes else self

    def identity_data(self) -> dict[str, Any]:
        return self.identity.to_data()

    @property
    def preloads(self) -> tuple[str, ...]:
        readers = ["reading"] * self.party.has_calendars
        readers += ("dav" if each.caldav else "links" for each in self.party.remotes)
        return (*super().preloads, *(f"{__package__}.sources.{each}" for each in readers))

    def build(self) -> Subproblem:
        party = with_calendars_read(self.agent, self.party, self.identity, self.window, self.as_of)
        free = free_seconds(party, self.window)
        starts = {
            n: starts_of(self.window, role.timing, minutes) for n, minutes, role in self.meetings()
        }
        subproblem_for = partial(self._subproblem_for, starts)
        calendar = BusyTime(self.party, self.window, free, starts, subproblem_for)
        return replace(subproblem_for(free), calendar=calendar)

    def _subproblem_for(self, starts: Mapping[str, Starts], free: Domain) -> Subproblem:
        # Many meetings have the same terms.
        within = {each: each.within(free, self.party.buffer_minutes) for each in {*starts.values()}}
        attendances = []
        for name, minutes, role in self.meetings():
            fits = within[starts[name]] if self._suits(role) else Domain()
            attendances.append(Attendance(name, minutes, role, starts[name], fits))
        rules = [rule for each in attendances for rule in each.availability()]
        rules += map(Rule, self._between(attendances))
        grid = grid_of(self.window)
        rules += (Rule(order) for each in attendances for order in constraints.in_order(each, grid))
        domains = self.declared_domains()
        return Subproblem(
            self.agent,
            domains,
            public=frozenset(domains),
            rules=tuple(rules),
            subjects=tuple(self._left_out_values()),
            tiers=costs.tiers(self.goals, attendances, self.party, self.window),
            guards={
                each.name: each.present
                for each in attendances
                if each.present and each.present.variable == room_variable(each.name)
            },
        )

    def declared_domains(self) -> dict[str, Domain]:
        starts = grid_of(self.window).domain
        domains = {name: or_left_out(starts, out) for name, out in self._left_out_values().items()}
        for name, role in self.roles.items():
            if role.rooms:
                domains[room_variable(name)] = Domain.of(range(len(role.rooms)))
            if role.seat:
                domains[role.seat.variable] = Domain.of(range(role.seat.size))
        return domains

    def present(self, values: Values) -> Answer:
        """The text is in the party's zone. The data must match the convener's, so it is not."""
        held = {
            name: Held(
                starts_of(self.window, role.timing, minutes).occurrences(values[name]),
                role.rooms[values[room_variable(name)]] if role.rooms else None,
                (),
                bool(role.timing.repeat),
            )
            for name, minutes, role in self.meetings()
            if values[name] != role.left_out and (not role.seat or role.seat.is_taken.holds(values))
        }
        return agenda(held, self.window.timezone, self.party.timezone)

    def calendar_writer(self) -> Callable[[Values], Iterator[str]]:
        [target] = write_back.targets_among([(self.agent, self.party, self.identity)])
        timings = {name: role.timing for name, _, role in self.meetings()}

        def write(values: Values) -> Iterator[str]:
            solution: Any = self.present(values).solution if values else {}
            return write_back.write([(target, solution)], self.window, timings)

        return write

    def spell(self, name: str, value: int) -> str:
        if name not in self._left_out_values():
            return str(value)
        return "left out" if value < 0 else grid_of(self.window).spell(value)

    def qualified(self, status: Status) -> Status:
        """A party that knows of no goal and no wish has no use for the word `optimal`."""
        has_wishes = isinstance(self.party, Person) and self.party.has_wishes
        is_plain = self.has_spare_goals and self.goals == AWKWARD_GOALS and not has_wishes
        return Status.SOLVED if is_plain and status == Status.OPTIMAL else status

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        """A start without an offset is in the window's zone. One between two values has none."""
        grid, values = grid_of(self.window), {}
        for name in self._left_out_values():
            with suppress(ValueError, OverflowError):
                start = datetime.fromisoformat(str(assignment.get(name)))
                moment = start.replace(tzinfo=start.tzinfo or ZoneInfo(self.window.timezone))
                value = grid.value(moment)
                # A time before the window must not pass for being left out.
                if value is not None and (value >= 0 or "priority left out" not in self.goals):
                    values[name] = value
        return values

    def meetings(self) -> Iterator[tuple[str, int, Role]]:
        for name, minutes in self.meeting_minutes.items():
            yield name, minutes, self.roles.get(name, PLAIN)

    def _left_out_values(self) -> dict[str, int | None]:
        """For every meeting whose start the party holds: its own, and their predecessors."""
        own = {name: role.left_out for name, _, role in self.meetings()}
        return own | {e.name: e.left_out for role in self.roles.values() for e in role.after}


class PersonInput(PartyInput):
    kind: Literal["meetings"] = "meetings"
    person: Person

    @property
    def party(self) -> Person:
        return self.person

    def with_party(self, party: Party) -> Self:
        return self.amended(person=party)

    def _suits(self, role: Role) -> bool:
        return True

    def _between(self, attendances: Sequence[Attendance]) -> Iterator[Constraint]:
        pause = constraints.pauses(self.person.buffer_minutes, self.person.travel)
        yield from constraints.one_at_a_time(attendances, grid_of(self.window), pause)
        yield from constraints.daily_limits(attendances, self.person)


class RoomInput(PartyInput):
    kind: Literal["meeting room"] = "meeting room"
    room: Room

    @property
    def party(self) -> Room:
        return self.room

    def with_party(self, party: Party) -> Self:
        return self.amended(room=party)

    def _suits(self, role: Role) -> bool:
        return self.room.suits(role.headcount, role.equipment)

    def _between(self, attendances: Sequence[Attendance]) -> Iterator[Constraint]:
        pause = constraints.pauses(self.room.buffer_minutes, ())
        hosted = [each for each in attendances if each.fits]
        return constraints.one_at_a_time(hosted, grid_of(self.window), pause)
