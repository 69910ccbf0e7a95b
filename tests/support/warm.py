"""`accord` commands forked from an interpreter that has done their imports.

Each is a process of its own, with its own pipes, signals and exit code, but starts in a tenth of
the time. They share one hash seed, and cannot show what a command imports by itself.
"""

import contextlib
import functools
import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import time

PRELOADS = [
    *(f"accord.cli.commands.{name}" for name in ("agent", "check", "convene", "solve", "watch")),
    *(f"accord.scenarios.kinds.{name}.scenario" for name in ("constraints", "meetings")),
    "accord.cli.main",
    "accord.core.expressions.flattening.translation",
    "accord.core.solver.engines.pumpkin",
]
ENVIRONMENT = {**os.environ, "PYDANTIC_DISABLE_PLUGINS": "__all__"}


class WarmProcess:
    """As much of `Popen`, with text pipes for both outputs, as the tests use."""

    def __init__(self, arguments, cwd="."):
        self.args, self.returncode = arguments, None
        ours, theirs = zip(*(os.pipe() for _ in range(3)), strict=True)
        request = json.dumps([arguments, os.path.realpath(cwd), dict(os.environ)])
        socket.send_fds(_server(), [request.encode() + b"\n"], theirs)
        for descriptor in theirs:
            os.close(descriptor)
        self.stdout, self.stderr = os.fdopen(ours[0]), os.fdopen(ours[1])
        self._reports = os.fdopen(ours[2], "rb", buffering=0)
        self.pid = int(self._reports.readline())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stdout.close()
        self.stderr.close()
        with self._reports:
            self.wait()

    def poll(self, timeout=0):
        if self.returncode is None and select.select([self._reports], [], [], timeout)[0]:
            self.returncode = int(self._reports.readline())
        return self.returncode

    def wait(self, timeout=None):
        if self.poll(timeout) is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def communicate(self, timeout):
        deadline, output = time.monotonic() + timeout, {self.stdout: b"", self.stderr: b""}
        pipes = [pipe for pipe in output if not pipe.closed]
        while pipes:
            if (left := deadline - time.monotonic()) <= 0:
                raise subprocess.TimeoutExpired(self.args, timeout)
            for pipe in select.select(pipes, [], [], left)[0]:
                output[pipe] += (data := os.read(pipe.fileno(), 65536))
                if not data:
                    pipes.remove(pipe)
        self.wait(timeout)
        return tuple(data.decode().replace("\r\n", "\n") for data in output.values())

    def send_signal(self, number):
        if self.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


@functools.cache
def _server():
    """A socket to the server, which ends when this process does."""
    ours, theirs = socket.socketpair()
    with theirs:
        command = [sys.executable, "-P", __file__]
        done = subprocess.run(command, stdin=theirs, capture_output=True, env=ENVIRONMENT)
    assert done.returncode == 0, done.stderr.decode()
    return ours


def _serve():
    """Return only in a new command's process, with its request."""
    for module in PRELOADS:
        importlib.import_module(module)
    gc.freeze()
    if os.fork():  # Tests assert that their process has no children left.
        os._exit(0)
    control, nowhere = socket.socket(fileno=os.dup(0)), os.open(os.devnull, os.O_RDWR)
    for standard in range(3):
        os.dup2(nowhere, standard)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        request, descriptors, *_ = socket.recv_fds(control, 65536, 3)
        if not request:
            os._exit(0)
        while not request.endswith(b"\n"):
            request += control.recv(65536) or sys.exit()
        if not os.fork():
            control.close()
            _fork_command(*descriptors)
            return json.loads(request)
        for descriptor in descriptors:
            os.close(descriptor)


def _fork_command(stdout, stderr, reports):
    """Return in the child. The parent reports the child's id, and later its exit code."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not (pid := os.fork()):
        os.dup2(stdout, 1)
        os.dup2(stderr, 2)
    os.close(stdout)
    os.close(stderr)
    if pid:
        try:
            os.write(reports, b"%d\n" % pid)
            os.write(reports, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        finally:
            os._exit(0)
    os.close(reports)


if __name__ == "__main__":
    sys.argv[1:], folder, environment = _serve()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    runpy.run_module("accord", run_name="__main__", alter_sys=True)
