"""A whole meetings file, divided among its people and rooms."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast, get_args

from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.kinds.meetings import write_back
from accord.scenarios.kinds.meetings.agent_input import PersonInput, RoomInput
from accord.scenarios.kinds.meetings.checker.objective import totals
from accord.scenarios.kinds.meetings.checker.schedule import violations
from accord.scenarios.kinds.meetings.conflicts.causes import Causes
from accord.scenarios.kinds.meetings.conflicts.wording import listed
from accord.scenarios.kinds.meetings.export.bookings import Solution
from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.export.identities import identities_of
from accord.scenarios.kinds.meetings.export.invitations import Records, earlier_records
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.model.division import parties_of, roles_by_party
from accord.scenarios.kinds.meetings.model.roles import PLAIN
from accord.scenarios.kinds.meetings.own_calendars import P, with_calendars_read
from accord.scenarios.kinds.meetings.previous import choices_in, placements_in
from accord.scenarios.kinds.meetings.problem import (
    AWKWARD_GOALS,
    Goal,
    Meeting,
    Party,
    Person,
    Placement,
    Room,
    Window,
)
from accord.scenarios.kinds.meetings.public_view import AgendaView
from accord.scenarios.scenario import Answer, Scenario, Solved


@dataclass(frozen=True)
class MeetingsScenario(Scenario):
    """Only a follow-up has a `roster`. It keeps the swarm together, and has no goals. Its parties
    keep the `known_as` of the whole problem. `sent` are the invitations of the answer before.

    If it `is_invited`, it lacks the parties' own data. Any of them may bring wishes, and all agents
    must have the same goals, so it always counts awkward minutes.
    """

    window: Window
    people: Mapping[str, Person]
    meetings: Mapping[str, Meeting]
    rooms: Mapping[str, Room]
    is_partial: bool
    directory: Directory
    earlier: Mapping[str, Placement] = field(default_factory=dict)
    roster: tuple[str, ...] | None = None
    is_invited: bool = False
    sent: Records = field(default_factory=dict)
    known_as: Mapping[str, Identity] | None = None

    optional_goals = AWKWARD_GOALS

    def agent_inputs(self) -> Sequence[PersonInput | RoomInput]:
        try:
            all_roles = roles_by_party(self.window, self.meetings, self.is_partial, self.earlier)
        except InputError as error:
            place = "".join(f"{path}: " for path in self.files[:1])
            raise InputError(printable(f"{place}{error}")) from None
        agent_inputs: list[PersonInput | RoomInput] = []
        goals, has_spare_goals = self._goals(), self._has_spare_goals()
        for agent in self._agents:
            roles = all_roles.get(agent, {})
            terms: dict[str, Any] = {
                "agent": agent,
                "window": self.window,
                "meeting_minutes": {name: self.meetings[name].minutes for name in roles},
                "roles": {name: role for name, role in roles.items() if role is not PLAIN},
                "goals": goals,
                "has_spare_goals": has_spare_goals,
            }
            if identity := self._identities.get(agent):
                terms["identity"] = identity
            if agent in self.rooms:
                agent_inputs.append(RoomInput(room=self.rooms[agent], **terms))
            else:
                agent_inputs.append(PersonInput(person=self.people[agent], **terms))
        return agent_inputs

    def public_view(self) -> AgendaView:
        return AgendaView(
            agents=self._agents,
            window=self.window,
            meetings=dict(self.meetings),
            directory=self.directory,
            goals=self._goals(),
            has_spare_goals=self._has_spare_goals(),
        )

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if values:
            return self.public_view().present(values, conflict)
        return self.public_view().refusal(conflict, self._causes(conflict))

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        parties = {**self.people, **self.rooms}
        return list(
            violations(self.window, parties, self.meetings, self.is_partial, assignment, solution)
        )

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        if not (goals := self._goals()):
            return None
        entries = cast(Mapping[str, Any], solution)
        found = totals(self.people, self.meetings, self.earlier, entries)
        return {goal: found[goal] for goal in goals}

    def with_private_files(self) -> MeetingsScenario:
        agents, identities = set(self._agents), self._identities

        def read(parties: Mapping[str, P]) -> dict[str, P]:
            return {
                name: with_calendars_read(name, party, identities[name], self.window)
                if party.has_calendars
                else party
                for name, party in parties.items()
                if name in agents
            }

        return replace(self, people=read(self.people), rooms=read(self.rooms))

    def start_values(self, assignment: Mapping[str, object], solution: object) -> dict[str, int]:
        values = super().start_values(assignment, solution)
        for name, was in placements_in(solution or {}, self.meetings).items():
            values |= choices_in(name, self.meetings[name], was)
        return values

    def near(self, solution: object) -> MeetingsScenario:
        return replace(self, earlier=placements_in(solution, self.meetings))

    def following(self, solution: object, sent: object) -> MeetingsScenario:
        return replace(self, sent=earlier_records(solution, sent, self.window, self.directory))

    def calendar_writer(self, people: Collection[str] = ()) -> Callable[[Solution], Iterator[str]]:
        targets = write_back.targets_among(
            p for p in self.parties() if not people or p[0] in people
        )
        timings = {name: meeting.timing for name, meeting in self.meetings.items()}

        def share(solution: Solution, party: str) -> Solution:
            return {n: e for n, e in solution.items() if party in (e["room"], *e["attendees"])}

        return lambda solution: write_back.write(
            ((each, share(solution, each.party)) for each in targets), self.window, timings
        )

    def written_answer(self) -> Solved:
        targets = write_back.targets_among(self.parties())
        solution = write_back.read(targets, self.window, self.meetings)
        return Solved({name: entry["start"] for name, entry in solution.items()}, solution)

    def for_listing(self) -> MeetingsScenario:
        return self

    def partial(self) -> MeetingsScenario:
        return replace(self, is_partial=True)

    def left_out(self, assignment: Collection[str]) -> Sequence[str]:
        return [name for name in self.meetings if self.is_partial and name not in assignment]

    def follow_up(self, names: Collection[str]) -> MeetingsScenario:
        kept = set(names)
        meetings = {
            each: meeting.amended(after=tuple(a for a in meeting.after if a[0] in kept))
            for each, meeting in self.meetings.items()
            if each in kept
        }
        return replace(
            self,
            meetings=meetings,
            is_partial=False,
            earlier={},
            roster=self._agents,
            known_as=self._identities,
        )

    def why_left_out(self, name: str, conflict: Sequence[str]) -> str:
        rivals = [each for each in conflict if each != name]
        verdict = (
            f"It cannot be held along with {listed(rivals)}." if rivals else "It fits nowhere."
        )
        causes = self._causes([each for each in conflict if each in self.meetings])
        return printable(" ".join([verdict, *causes]))

    def parties(self) -> list[tuple[str, Party, Identity]]:
        """Also those that are in no meeting."""
        everyone: dict[str, Party] = {**self.people, **self.rooms}
        return [
            (name, each, self._identities.get(name, Identity())) for name, each in everyone.items()
        ]

    @cached_property
    def _identities(self) -> Mapping[str, Identity]:
        """Of the parties that have calendars, or may bring some."""
        if self.known_as is not None:
            return self.known_as
        everyone = (*self.people.items(), *self.rooms.items())
        names = [name for name, party in everyone if self.is_invited or party.has_calendars]
        if not names:
            return {}
        return identities_of(names, self.meetings, self.sent, self.window, self.directory)

    def _causes(self, conflict: Sequence[str]) -> list[str]:
        meetings = {name: self.meetings[name] for name in conflict}
        return Causes(self.window, self.people, self.rooms, meetings).sentences()

    @cached_property
    def _agents(self) -> tuple[str, ...]:
        """Each person and room that any meeting may need."""
        needed = {party for meeting in self.meetings.values() for party in parties_of(meeting)}
        return self.roster or tuple(name for name in (*self.people, *self.rooms) if name in needed)

    def _has_wishes(self) -> bool:
        return any(self.people[name].has_wishes for name in self._agents if name in self.people)

    def _has_spare_goals(self) -> bool:
        return self.is_invited and not self._has_wishes()

    def _goals(self) -> tuple[Goal, ...]:
        if self.roster:
            return ()
        counts_awkward = self.is_invited or self._has_wishes()
        known = [self.meetings[name] for name in self.earlier]
        is_used = (
            self.is_partial,
            bool(known),
            any(meeting.rooms or meeting.one_of for meeting in known),
            any(meeting.optional for meeting in self.meetings.values()),
            counts_awkward,
            counts_awkward,
        )
        return tuple(goal for goal, used in zip(get_args(Goal), is_used, strict=True) if used)
