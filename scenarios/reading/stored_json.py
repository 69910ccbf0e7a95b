"""The JSON files that Accord itself writes."""

import json
from pathlib import Path
from typing import Any

from accord.core.wording import quoted
from accord.scenarios.reading.text import SIZE_LIMIT, read_text


def read_versioned(path: Path, newest: int, limit: int = SIZE_LIMIT) -> dict[str, Any]:
    """One JSON object of a version that this release knows."""
    file = read_text(path, limit=limit)
    try:
        fields = json.loads(file.text)
    except json.JSONDecodeError as error:
        raise file.error(f"not JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise file.error("it nests too deeply, or a number is too long") from None
    if not isinstance(fields, dict):
        raise file.error("expected an object")
    if (version := fields.get("version", 1)) not in range(1, newest + 1):
        raise file.error(f"has version {quoted(version)}, and this release reads up to {newest}")
    return fields
