"""`kind: meetings`: people with working hours and busy times agree on when to meet.

`reader/` turns a file into the records of `problem.py`. `scenario.py` divides them among the people
and rooms, whose agents build their subproblems with `model/` and read their own `calendars/` from
their `sources/`. An answer goes through `checker/` to `export/` and `write_back/`, and `conflicts/`
says why there is none. An invited party gets its share from `terms/`, and adds its own time.
"""

from accord.scenarios.kinds import Attachment, Inviting, Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)
_require_bounds = _lazy.function("bounds:require_bounds")
_with_lists = _lazy.function("reader.meeting_list:with_meeting_lists")

KIND = Kind(
    "meetings",
    read=_lazy.function("reader.document:read"),
    schema=_lazy.value("schema:SCHEMA"),
    generators=_lazy.value("generator:GENERATORS"),
    agent_inputs=[
        Stored(
            "meetings",
            _lazy.value("agent_input:PersonInput"),
            editable="person",
            require_bounds=_require_bounds,
        ),
        Stored(
            "meeting room",
            _lazy.value("agent_input:RoomInput"),
            editable="room",
            require_bounds=_require_bounds,
        ),
    ],
    public_view=Stored(
        "meetings",
        _lazy.value("public_view:AgendaView"),
        require_bounds=_require_bounds,
    ),
    attachment=Attachment(
        (".csv", ".tsv"),
        noun="a meeting list",
        needs="a file with the window and the people;"
        " give both, as in: accord solve team.yaml meetings.csv",
        merge=lambda root, paths, options: _with_lists(root, paths, options.encoding),
    ),
    named_files=(".ics", ".zip", ".csv", ".tsv", ".txt"),
    inviting=Inviting(
        _lazy.function("terms.reader:read_terms"),
        terms=[
            Stored(
                "meetings",
                _lazy.value("terms.party:MeetingsTerms"),
                require_bounds=_lazy.function("terms.party:require_terms_bounds"),
            )
        ],
    ),
)
