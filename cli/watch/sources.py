"""Where the page's state comes from: a broker as it speaks, or a recording."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from accord.broker import topics
from accord.cli.watch.recording import Heard, read_recording
from accord.cli.watch.scene import Frame, Scene
from accord.cli.watch.watcher import envelope_in
from accord.core.errors import InputError
from accord.core.wording import printable

_REMEMBERED_RUNS = 16

# A run is mostly bursts and pauses, so a replay has frames for both messages and time.
_FRAMES_BY_MESSAGES, _FRAMES_BY_TIME = 200, 100


class Live:
    """Follows the runs on a broker. A page gets the newest, unless it asks for a `run`."""

    def __init__(self) -> None:
        self._scenes: dict[str, Scene] = {}
        self._lock = threading.Lock()

    def hear(self, heard: Heard) -> Scene | None:
        if not (envelope := envelope_in(heard.topic, heard.payload)):
            return None
        run = printable(topics.run_of(heard.topic)[:64])
        with self._lock:
            if not (scene := self._scenes.get(run)):
                scene = self._scenes[run] = Scene(run, heard.time)
                if len(self._scenes) > _REMEMBERED_RUNS:
                    del self._scenes[next(iter(self._scenes))]
            scene.take(envelope, len(heard.payload), heard.time)
        return scene

    def state(self, query: Mapping[str, str]) -> dict[str, Any]:
        with self._lock:
            if not (runs := list(self._scenes)):
                return {"runs": []}
            scene = self._scenes.get(query.get("run", "")) or self._scenes[runs[-1]]
            frame = scene.frame(time.time())
        return _shown(frame, runs, query)


class Replay:
    """A page gets the last frame of a run, unless it asks for another `frame` by number."""

    def __init__(self, path: Path) -> None:
        spans: dict[str, tuple[int, float, float]] = {}
        for heard in read_recording(path):
            count, first, _ = spans.get(_prefix(heard), (0, heard.time, 0.0))
            spans[_prefix(heard)] = count + 1, first, heard.time
        self._frames: dict[str, list[Frame]] = {}
        live, since = Live(), dict[str, tuple[int, float]]()
        unframed: dict[Scene, float] = {}
        # The file may still be growing.
        total = sum(count for count, _, _ in spans.values())
        for _, heard in zip(range(total), read_recording(path, warns=False), strict=False):
            if not (scene := live.hear(heard)):
                continue
            count, first, last = spans.get(_prefix(heard), (0, 0.0, 0.0))
            passed, framed_at = since.get(scene.run, (count, 0.0))
            since[scene.run], unframed[scene] = (passed + 1, framed_at), heard.time
            is_late = heard.time - framed_at > (last - first) / _FRAMES_BY_TIME
            if is_late or passed + 1 >= count / _FRAMES_BY_MESSAGES:
                self._keep(scene, unframed.pop(scene))
                since[scene.run] = 0, heard.time
        for scene, heard_at in unframed.items():
            self._keep(scene, heard_at)
        if not self._frames:
            raise InputError(f"{path}: holds no message")

    def _keep(self, scene: Scene, now: float) -> None:
        self._frames.setdefault(scene.run, []).append(scene.frame(now))

    def state(self, query: Mapping[str, str]) -> dict[str, Any]:
        runs = list(self._frames)
        frames = self._frames.get(query.get("run", "")) or self._frames[runs[-1]]
        asked, last = query.get("frame", "")[:9], len(frames) - 1
        number = min(int(asked), last) if asked.isdecimal() else last
        return _shown(frames[number], runs, query) | {"frame": number, "frames": len(frames)}


def _prefix(heard: Heard) -> str:
    return "/".join(heard.topic.split("/", 2)[:2])


def _shown(frame: Frame, runs: list[str], query: Mapping[str, str]) -> dict[str, Any]:
    """The answer is left out if the page says that it has the one with this `digest`."""
    exhibit = frame.exhibit
    answer = {"caption": exhibit.caption, "digest": exhibit.digest}
    if query.get("digest") != exhibit.digest:
        answer["html"] = exhibit.html
    return {**frame.data, "runs": runs, "answer": answer}
