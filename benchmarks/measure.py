"""Time and memory of one whole command."""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

SAMPLING_SHARE = 0.01
"""How much of one core the samples of memory may take while a command is timed."""

_SHORT_SECONDS, _SHORTEST_PAUSE, _ENDING_SECONDS = 3.0, 0.005, 3.0


class Measurement(NamedTuple):
    output: str
    errors: str
    seconds: float
    megabytes: float
    """The peak, over samples, of the proportional set sizes of all the command's processes."""


def measure(command: Sequence[str], sampling_share: float = SAMPLING_SHARE) -> Measurement:
    peak = 0
    done = threading.Event()

    def sample(root: psutil.Process) -> None:
        nonlocal peak
        pause = _SHORTEST_PAUSE
        while not done.wait(pause):
            began = time.thread_time()
            peak = max(peak, _bytes_in_use(root))
            pause = max((time.thread_time() - began) / sampling_share, _SHORTEST_PAUSE)

    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.monotonic()
        with subprocess.Popen(command, stdout=output, stderr=errors) as process:
            try:
                threading.Thread(target=sample, args=[psutil.Process(process.pid)]).start()
                process.wait()
                seconds = time.monotonic() - began
            finally:
                done.set()
                _end(process)
        output.seek(0)
        errors.seek(0)
        return Measurement(output.read(), errors.read(), seconds, peak / 1e6)


def measure_with_memory(command: Sequence[str]) -> Measurement:
    """A short command is over after a few samples, so it runs again, untimed, for many more."""
    timed = measure(command)
    if timed.seconds > _SHORT_SECONDS:
        return timed
    sampled = measure(command, sampling_share=0.5)
    return timed._replace(megabytes=max(timed.megabytes, sampled.megabytes))


def _bytes_in_use(root: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for member in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                total += member.memory_full_info().pss
    return total


def _end(process: subprocess.Popen[bytes]) -> None:
    """If the script is broken off, a command gets the time to stop its own processes."""
    process.terminate()
    try:
        process.wait(_ENDING_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


def solve_feasible(name: str, arguments: Sequence[str]) -> tuple[dict[str, Any], float]:
    """The result of `accord solve`, and its seconds. A failure or a refutation ends the script."""
    run = measure([sys.executable, "-P", "-m", "accord", "solve", *arguments, "--json"])
    if not run.output:
        sys.exit(f"{name}: {run.errors}")
    result = json.loads(run.output)
    if result["status"] == "infeasible":
        sys.exit(f"{name}: wrong verdict: infeasible")
    return result, run.seconds


def first_answer_seconds(result: Mapping[str, Any], seconds: float) -> float:
    """All that the run's own clock leaves out of the `seconds` counts as if it came first."""
    return float(result["history"][0]["seconds"] + seconds - result["stats"]["wall_s"])
