"""BlocksWorld, Satellite and Trucks, read from PDDL and solved as networks on timelines."""

from accord.scenarios.kinds import Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "timelines",
    agent_inputs=[
        Stored("timelines blocks", _lazy.value("blocks:BlocksInput")),
        Stored("timelines satellites", _lazy.value("satellite:SatellitesInput")),
        Stored("timelines trucks", _lazy.value("trucks.model:TrucksInput")),
    ],
    public_view=Stored("timelines", _lazy.value("records:TimelinesView")),
)
