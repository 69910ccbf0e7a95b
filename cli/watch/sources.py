"""Where the page's state comes from: a live broker, or a recording."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from accord.broker import topics
from accord.cli.watch.recording import Publication, read_recording
from accord.cli.watch.run_state import Frame, RunState
from accord.cli.watch.watcher import envelope_in
from accord.core.errors import InputError
from accord.core.wording import printable

_REMEMBERED_RUNS = 16

# A run is mostly bursts and pauses, so a replay has frames for both messages and time.
_FRAMES_BY_MESSAGES, _FRAMES_BY_TIME = 200, 100


class Live:
    """Follows the runs on a broker. A page gets the newest, unless it asks for a `run`."""

    def __init__(self) -> None:
        self._runs: dict[str, RunState] = {}
        self._lock = threading.Lock()

    def receive(self, publication: Publication) -> RunState | None:
        if not (envelope := envelope_in(publication.topic, publication.payload)):
            return None
        run = printable(topics.run_of(publication.topic)[:64])
        with self._lock:
            if not (run_state := self._runs.get(run)):
                run_state = self._runs[run] = RunState(run, publication.time)
                if len(self._runs) > _REMEMBERED_RUNS:
                    del self._runs[next(iter(self._runs))]
            run_state.receive(envelope, len(publication.payload), publication.time)
        return run_state

    def state(self, query: Mapping[str, str]) -> dict[str, Any]:
        with self._lock:
            if not (runs := list(self._runs)):
                return {"runs": []}
            run_state = self._runs.get(query.get("run", "")) or self._runs[runs[-1]]
            frame = run_state.frame(time.time())
        return _shown(frame, runs, query)


class Replay:
    """A page gets the last frame of a run, unless it asks for another `frame` by number."""

    def __init__(self, path: Path) -> None:
        spans: dict[str, tuple[int, float, float]] = {}
        for publication in read_recording(path):
            count, first, _ = spans.get(_prefix(publication), (0, publication.time, 0.0))
            spans[_prefix(publication)] = count + 1, first, publication.time
        self._frames: dict[str, list[Frame]] = {}
        live, since = Live(), dict[str, tuple[int, float]]()
        unframed: dict[RunState, float] = {}
        # The file may still be growing.
        total = sum(count for count, _, _ in spans.values())
        for _, publication in zip(range(total), read_recording(path, warns=False), strict=False):
            if not (run_state := live.receive(publication)):
                continue
            count, first, last = spans.get(_prefix(publication), (0, 0.0, 0.0))
            passed, framed_at = since.get(run_state.run, (count, 0.0))
            since[run_state.run], unframed[run_state] = (passed + 1, framed_at), publication.time
            is_late = publication.time - framed_at > (last - first) / _FRAMES_BY_TIME
            if is_late or passed + 1 >= count / _FRAMES_BY_MESSAGES:
                self._keep(run_state, unframed.pop(run_state))
                since[run_state.run] = 0, publication.time
        for run_state, received_at in unframed.items():
            self._keep(run_state, received_at)
        if not self._frames:
            raise InputError(f"{path}: holds no message")

    def _keep(self, run_state: RunState, now: float) -> None:
        self._frames.setdefault(run_state.run, []).append(run_state.frame(now))

    def state(self, query: Mapping[str, str]) -> dict[str, Any]:
        runs = list(self._frames)
        frames = self._frames.get(query.get("run", "")) or self._frames[runs[-1]]
        asked, last = query.get("frame", "")[:9], len(frames) - 1
        number = min(int(asked), last) if asked.isdecimal() else last
        return _shown(frames[number], runs, query) | {"frame": number, "frames": len(frames)}


def _prefix(publication: Publication) -> str:
    return "/".join(publication.topic.split("/", 2)[:2])


def _shown(frame: Frame, runs: list[str], query: Mapping[str, str]) -> dict[str, Any]:
    """The answer is left out if the page says that it has the one with this `digest`."""
    panel = frame.panel
    answer = {"caption": panel.caption, "digest": panel.digest}
    if query.get("digest") != panel.digest:
        answer["html"] = panel.html
    return {**frame.data, "runs": runs, "answer": answer}
