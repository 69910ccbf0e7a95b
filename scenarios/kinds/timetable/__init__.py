"""CSPLib problem 046: meetings of one slot each, with travel time between them."""

from accord.scenarios.kinds import Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "timetable",
    agent_inputs=[Stored("csplib046", _lazy.value("agent_input:ParticipantInput"))],
    public_view=Stored("csplib046", _lazy.value("scenario:TimetableView")),
)
