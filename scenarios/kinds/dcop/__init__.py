"""Distributed constraint optimisation: variables with owners, and a sum of cost functions.

It is read from pyDCOP's files and from FRODO's XCSP.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from accord.scenarios.kinds import Kind, Stored

if TYPE_CHECKING:
    from accord.scenarios.scenario import AgentInput, PublicView


def _dcop_input() -> type[AgentInput]:
    from accord.scenarios.kinds.dcop.records import DcopInput

    return DcopInput


def _public_view() -> type[PublicView]:
    from accord.scenarios.kinds.dcop.records import DcopView

    return DcopView


KIND = Kind(
    "dcop",
    agent_inputs=[Stored("dcop", _dcop_input)],
    public_view=Stored("dcop", _public_view),
)
