"""What the convener publishes for watchers."""

from typing import Any, Literal, Self

from accord.broker.messages.base import MAX_SEALABLE_BYTES, Message
from accord.broker.messages.fields import (
    Count,
    Name,
    SignedCount,
    Value,
)
from accord.broker.messages.speller import Speller, listed
from accord.core.outcome import Status


class Standing(Message):
    """The convener's best `Outcome` so far, its verdict, or why the run failed."""

    kind: Literal["standing"] = "standing"
    status: Status
    is_verdict: bool
    values: dict[Name, Value] = {}
    costs: tuple[SignedCount, ...] = ()
    bounds: tuple[SignedCount, ...] = ()
    conflict: tuple[str, ...] = ()
    minimal: bool = False
    failure: str = ""

    def describe(self, speller: Speller) -> str:
        costs = f" at a cost of {listed(map(str, self.costs))}" if self.costs else ""
        news = "the verdict" if self.is_verdict else "the standing"
        return f"publishes {news}: {self.failure or self.status}{costs}"


class Notice(Message):
    """The convener's public view as JSON, by which they can spell values.

    Once the problem's `revision` has a verdict, there is its `status`, and the public `result` as
    JSON and as `text`. `assignment` is that of the last answer, which may be older.
    """

    kind: Literal["notice"] = "notice"
    public_view: str = ""
    revision: Count = 0
    status: Status | None = None
    result: str = ""
    text: str = ""
    assignment: str = ""

    @classmethod
    def fitting(cls, public_view: str, **fields: Any) -> Self:
        """With as much as can be sent. Without the public view, watchers see plain numbers."""
        fields["public_view"] = public_view
        for bulk in ("public_view", "text", "assignment", "result"):
            if len((notice := cls(**fields)).payload) <= MAX_SEALABLE_BYTES:
                return notice
            fields.pop(bulk, None)
        return cls(**fields)

    def describe(self, speller: Speller) -> str:
        if self.status:
            return f"publishes the result of revision {self.revision}: {self.status}"
        return "publishes the public view"
