"""An inquiry is a search that the convener leads by asking the swarm one thing after another.

It is a generator. When it yields assumptions, it is sent an answer that keeps them, or else those
of them that no solution keeps. While the swarm has not decided, it is sent nothing, so a time limit
can never pass for a refutation. When it ends, it has found all that there is. It yields
None in a long computation, to let the convener keep the time.
"""

from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple

from accord.agents.convener.agreement import Answer, values_of
from accord.core.primitives.atoms import Unary, Values
from accord.core.solver.engines.interface import Core
from accord.core.solver.unexplored import Unexplored


class Found(NamedTuple):
    """An `answer`, and for each agent the values in it that have been `agreed`.

    The agent is free to give its other variables any values that fit those.
    """

    answer: Answer
    agreed: Mapping[str, Values]


Inquiry = Generator[Sequence[Unary] | Found | None, Answer | Core | None, None]


def every_solution(first: Answer, shared: Sequence[str]) -> Inquiry:
    """Each assignment of the `shared` variables that extends to a solution, once."""
    unexplored, is_shared = Unexplored(shared), set(shared)
    reply: Answer | Core | None = first
    while reply is not None:
        if isinstance(reply, Core):
            unexplored.on_refuted()
        else:
            unexplored.on_solution(values_of(reply))
            agreed = {
                agent: {name: value for name, value in own.values.items() if name in is_shared}
                for agent, own in reply.items()
            }
            yield Found(reply, agreed)
        reply = (yield unexplored.region) if unexplored else None
