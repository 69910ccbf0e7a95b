"""The base of agent inputs and public views, which travel between processes and may be stored as JSON."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    # Each process uses few of the records, so a schema is built only when it is needed.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def to_data(self) -> dict[str, Any]:
        return self.model_dump(mode="json")
