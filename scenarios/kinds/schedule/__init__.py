"""`kind: schedule`: job, flow and open shops and projects, with one agent for each resource.

`reader/` turns a file into the `Problem` of `problem.py`. `model/` divides that among the resources
and builds their subproblems. An answer goes through `runs.py` and `checker.py` to `export/`. For an
invitation, `terms.py` holds a resource's share without the data that it brings itself.
"""

from accord.scenarios.kinds import Inviting, Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "schedule",
    read=_lazy.function("reader.document:read"),
    schema=_lazy.value("schema:SCHEMA"),
    generators=_lazy.value("generator:GENERATORS"),
    agent_inputs=[
        Stored(
            "schedule",
            _lazy.value("agent_input:ResourceInput"),
            require_bounds=_lazy.function("bounds:require_bounds"),
        )
    ],
    public_view=Stored("schedule", _lazy.value("public_view:ScheduleView")),
    inviting=Inviting(
        _lazy.function("inviting:read"),
        [
            Stored(
                "schedule",
                _lazy.value("terms:ResourceTerms"),
                require_bounds=_lazy.function("terms:require_sound"),
            )
        ],
    ),
)
