"""Multi-agent planning, read from PDDL. Some facts and objects are private to an agent."""

from accord.scenarios.kinds import Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "planning",
    agent_inputs=[
        Stored("planning", _lazy.value("agent_input:FactorInput")),
        Stored("planning files", _lazy.value("agent_input:FilesInput")),
    ],
    public_view=Stored("planning", _lazy.value("public_view:PlanView")),
)
