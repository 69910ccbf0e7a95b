"""Graph colouring, where each agent has some of the vertices. It is read from DIMACS files."""

from accord.scenarios.kinds import Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "coloring",
    agent_inputs=[Stored("dimacs", _lazy.value("agent_input:SubgraphInput"))],
    public_view=Stored("dimacs", _lazy.value("scenario:ColoringView")),
)
