"""`kind: constraints`: agents bring variables and constraints of their own."""

from accord.scenarios.kinds import Inviting, Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "constraints",
    read=_lazy.function("reader:read"),
    schema=_lazy.value("schema:SCHEMA"),
    generators=_lazy.value("generator:GENERATORS"),
    agent_inputs=[
        Stored("constraints", _lazy.value("agent_input:SubproblemInput"), editable="rules"),
        Stored(
            "constraints-on-timelines", _lazy.value("timelines:TimelinesInput"), editable="rules"
        ),
    ],
    public_view=Stored("constraints", _lazy.value("scenario:ModelView")),
    inviting=Inviting(
        _lazy.function("inviting:read"),
        [
            Stored(
                "constraints",
                _lazy.value("terms:ModelTerms"),
                require_bounds=_lazy.function("terms:require_sound"),
            )
        ],
    ),
)
