"""`kind: robots`: multi-agent path finding. Robots share a map, and must each reach a goal."""

from accord.scenarios.kinds import Inviting, Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "robots",
    read=_lazy.function("reader:read"),
    schema=_lazy.value("schema:SCHEMA"),
    generators=_lazy.value("generator:GENERATORS"),
    agent_inputs=[Stored("robots", _lazy.value("agent_input:RobotInput"), editable="robot")],
    public_view=Stored("robots", _lazy.value("public_view:RobotsView")),
    inviting=Inviting(
        _lazy.function("terms:read_terms"), [Stored("robots", _lazy.value("terms:RobotTerms"))]
    ),
)
