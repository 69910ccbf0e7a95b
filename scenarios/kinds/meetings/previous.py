"""Reads where and when an earlier result held each meeting."""

from collections.abc import Collection, Mapping

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.model.choices import choices_of
from accord.scenarios.kinds.meetings.problem import YEARS, Meeting, Placement


def placements_in(solution: object, names: Collection[str]) -> dict[str, Placement]:
    """The placements of the named meetings. Any others have been cancelled since."""
    if not isinstance(solution, Mapping):
        raise InputError("the earlier result has no schedule of meetings as its 'solution'")
    placements = {name: _placement(name, entry) for name, entry in solution.items()}
    return {name: placement for name, placement in placements.items() if name in names}


def choices_in(name: str, meeting: Meeting, was: Placement) -> dict[str, int]:
    """The values that keep the meeting's room and people, where it still offers them."""
    took_part = (was.room, *was.attendees)
    return {
        variable: next((i for i, party in enumerate(candidates) if party and party in took_part), 0)
        for variable, _, candidates in choices_of(name, meeting)
    }


def _placement(name: object, entry: object) -> Placement:
    fault = InputError(f"{quoted(name)} in the earlier result is not a meeting with a start")
    if not (isinstance(entry, Mapping) and isinstance(entry.get("start"), str)):
        raise fault
    try:
        placement = Placement.from_data({k: entry[k] for k in Placement.field_names if k in entry})
    except InputError:
        raise fault from None
    if placement.start.year not in range(YEARS.start - 1, YEARS.stop + 1):
        raise fault
    return placement
