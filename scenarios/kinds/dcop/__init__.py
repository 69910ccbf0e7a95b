"""Distributed constraint optimisation: variables with owners, and a sum of cost functions.

It is read from pyDCOP's files and from FRODO's XCSP.
"""

from accord.scenarios.kinds import Kind, Stored
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

KIND = Kind(
    "dcop",
    agent_inputs=[Stored("dcop", _lazy.value("records:DcopInput"))],
    public_view=Stored("dcop", _lazy.value("records:DcopView")),
)
