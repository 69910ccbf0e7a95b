"""A token that heuristics pass to whom they choose, while the ring's tokens wait.

A token visits the agents in a fixed order, so a chain of questions from one to the next would cost
a round for each. The token goes straight to the agent that must act next.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol, runtime_checkable


class TokenMessage(NamedTuple):
    """`subject` names the `data` for watchers."""

    recipient: str
    subject: str
    data: bytes


@runtime_checkable
class TokenPasser(Protocol):
    """A `Heuristic` that uses the token. Its routines see to it that there is one at most."""

    @property
    def awaits_token(self) -> bool:
        """While it does, it takes no turn with a token, and so the ring stands still."""

    @property
    def holds_token(self) -> bool: ...

    def take_token(self, data: bytes) -> None:
        """Each handover is taken once."""

    def pass_token(self) -> TokenMessage | None:
        """Work with the token for a moment. None if it stays here, or ends here."""
