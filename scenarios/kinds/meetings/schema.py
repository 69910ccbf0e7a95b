"""The schema of `kind: meetings`."""

from accord.scenarios.reading.schema import (
    either,
    flag,
    integer,
    keyed,
    listed,
    named,
    parties,
    several,
    text,
    word,
)

_DAYS = {
    "from": text("The first day, such as 2027-03-01."),
    "to": text("The last day, which is included."),
}
_TIMES = {
    "hours": text("Hours within one day, such as 09:00-17:00 or 9am-5pm."),
    "days": several("Days of the week, such as mon-thu or [mon, wed]."),
}
_SHARED_HABITS = {
    "timezone": text("An IANA name, such as America/New_York."),
    **_TIMES,
    "breaks": several("Periods without meetings, such as 12:00-13:00, fri or mon-wed 9-10."),
    "buffer": text("Time kept free between engagements, such as 10m."),
    "tentative": word("What a calendar's tentative events count as.", "busy", "free"),
    "all_day": word("What a calendar's all-day events count as.", "shown", "busy", "free"),
    "privacy_cap": text("The most of its busy time that others may learn for certain: 10%."),
}
_HABITS = {
    **_SHARED_HABITS,
    "daily_limit": either("The most time in meetings on one day: 4h.", text(), {"type": ["null"]}),
    "prefer": several("Periods outside which a meeting is awkward."),
    "dislike": several("Periods inside which a meeting is awkward."),
    "travel": named("Time between places, both ways: {office: {lab: 45m}}.", named("", text())),
}
_REMOTE = {
    "link": text("A published calendar's https:// or webcal:// address."),
    "link_env": text("The environment variable that holds such a link."),
    "link_file": text("The file that holds such a link."),
    "caldav": text("The address of a CalDAV account, or of one of its calendars."),
    "username": text("The user name at the server."),
    "password_env": text("The environment variable that holds the password."),
    "password_file": text("The file that holds the password."),
    "ca_file": text("The authority that the server's certificate must come from."),
    "write_to": text("The name of the calendar that --write-calendar writes to."),
    "timeout": integer("The seconds that fetching may take: 30 by default.", 1),
}
_CALENDAR = either("", text(), keyed("", _REMOTE))
_ENGAGEMENTS = {
    "busy": several("Times such as 2027-03-01T09:00/10:30, or whole days."),
    "calendar": either(
        "Files, ZIP exports and folders, relative to this file; links; or CalDAV accounts.",
        _CALENDAR,
        listed("", _CALENDAR),
    ),
}
_PERSON = {"email": text("The address for invitations."), **_ENGAGEMENTS, **_HABITS}
_ROOM = {
    "capacity": integer("The number of seats.", 1),
    "equipment": several("What the room has."),
    "place": text("Where it is, for travel times."),
    **_ENGAGEMENTS,
    **_SHARED_HABITS,
}
_REPEAT = {
    "every": text("The interval, such as day, weekday, 2 weeks or month."),
    "by": word("What a monthly meeting keeps: its weekday by default.", "weekday", "date"),
    "times": integer("How often. By default, until the window ends.", 1),
}
_GAP = {
    "min_gap": text("The least time from that meeting's end."),
    "max_gap": text("The most time from that meeting's end."),
}
_MEETING = {
    "duration": text("Such as 30m, 1h or 1h30."),
    "attendees": several("People who must all come."),
    "optional": several("People who come if they can."),
    "one_of": several("People of whom exactly one comes, or several such groups.", several("")),
    "room": several("'any', a room, or rooms to choose from."),
    "equipment": several("What the room must have."),
    "place": text("Where it is held, for travel times."),
    "window": keyed("When it may be held, in the file's zone.", _DAYS | _TIMES),
    "start": text("Pins it to a slot, such as 2027-03-01T10:00."),
    "repeat": either(
        "Such as daily, weekly, every 2 weeks or monthly.", text(), keyed("", _REPEAT)
    ),
    "after": either("Meetings that end first.", several(""), named("", keyed("", _GAP))),
    "priority": integer("What it costs to leave the meeting out: 1 by default.", 1),
}
SCHEMA = keyed(
    "Meetings to place in people's calendars. Habits that are set here hold for everyone.",
    {
        "window": keyed("The days to plan.", _DAYS, required=("from", "to")),
        "slot": text("The time between possible starts: 30m by default."),
        **_HABITS,
        "people": parties("Each person", keyed("", _PERSON)),
        "rooms": parties("Each room", keyed("", _ROOM)),
        "meetings": either(
            "Each meeting by name, or the path of a CSV list.",
            text(),
            named("", keyed("", _MEETING, required=("duration",))),
        ),
        "partial": flag("If not all meetings fit, hold the most important."),
        "title": text("Tells the invitations of this file and week from those of others."),
        "id": text("Like 'title', but it holds when a meeting moves to another week."),
        "organizer": text("Who invites: a person with an email, or an address."),
    },
    required=("window", "people"),
)
