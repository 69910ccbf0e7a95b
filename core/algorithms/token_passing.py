"""A directed token, which a heuristic passes to an agent of its choice while the ring waits.

The ring's tokens visit the agents in a fixed order, so a chain of questions from one agent to
another would cost a round for each. The directed token goes straight to the agent that must act.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol, runtime_checkable


class TokenMessage(NamedTuple):
    """The directed token on its way. `subject` names the `data` for watchers."""

    recipient: str
    subject: str
    data: bytes


@runtime_checkable
class TokenPasser(Protocol):
    """A `Heuristic` that uses the directed token. It must never create a second one."""

    @property
    def awaits_token(self) -> bool:
        """While this is true, the agent holds on to the ring's tokens, and so the ring waits."""

    @property
    def holds_token(self) -> bool: ...

    def take_token(self, data: bytes) -> None:
        """Receive the directed token. Each `TokenMessage` is delivered once."""

    def pass_token(self) -> TokenMessage | None:
        """Work with the token for a moment. Returns None if it stays here or ends here."""
