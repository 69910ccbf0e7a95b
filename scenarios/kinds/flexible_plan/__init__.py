"""`kind: flexible-plan`: plans that trade their length against compromise."""

from accord.scenarios.kinds import Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "flexible-plan",
    read=_lazy.function("reader:read"),
    schema=_lazy.value("schema:SCHEMA"),
    generators=_lazy.value("generator:GENERATORS"),
    agent_inputs=[Stored("flexible-plan", _lazy.value("agent_input:OwnerInput"))],
    public_view=Stored("flexible-plan", _lazy.value("public_view:FlexibleView")),
)
