"""The measurements so far, from which a benchmark that was stopped resumes."""

import hashlib
import json
import secrets
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from suites import ROOT


class Journal:
    """A file of JSON lines. Those of another `revision` of the code stay, but are not used."""

    def __init__(self, path: Path | None, revision: str) -> None:
        self._path, self._revision = path, revision
        self._known: dict[str, Any] = {}
        lines = path.read_text().splitlines() if path and path.exists() else []
        for entry in filter(None, map(_entry_in, lines)):
            if entry.get("revision") == revision:
                self._known[json.dumps(entry["key"])] = entry["value"]
        if self._known:
            print(f"Resuming from {path}. Delete it to measure afresh.", file=sys.stderr)

    def recall(self, key: object, measure: Callable[[], Any]) -> Any:
        """The JSON data that is kept for the key, which is measured first if there is none."""
        if (name := json.dumps(key)) not in self._known:
            line = json.dumps({"revision": self._revision, "key": key, "value": measure()})
            self._known[name] = json.loads(line)["value"]
            if self._path:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a") as stream:
                    print(line, file=stream)
        return self._known[name]


def _entry_in(line: str) -> Any:
    """None for a line that was cut short."""
    try:
        return json.loads(line)
    except json.JSONDecodeError:
        return None


def revision_of(folder: Path = ROOT) -> str:
    """The commit, and a digest of any edits to it. Outside Git, no two runs have the same."""

    def git(*words: str) -> bytes:
        return subprocess.check_output(["git", *words], cwd=folder, stderr=subprocess.DEVNULL)

    try:
        commit, edits = git("rev-parse", "--short=12", "HEAD").decode().strip(), git("diff", "HEAD")
    except (OSError, subprocess.CalledProcessError):
        return f"unknown-{secrets.token_hex(4)}"
    return f"{commit}-edited-{hashlib.sha256(edits).hexdigest()[:8]}" if edits else commit
