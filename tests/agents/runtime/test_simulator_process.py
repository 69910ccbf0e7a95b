"""The simulator is a fork of the caller, whose other threads may hold any lock just then."""

import contextlib
import io
import logging
import os
import threading

import psutil

import accord

from support.brokers import wait_until


@contextlib.contextmanager
def stream_locked_at_the_fork():
    """A buffered stream, in which another thread is stuck until this process has a child."""
    is_locked = threading.Event()

    class Slow(io.BytesIO):
        def write(self, data):
            if not is_locked.is_set():
                is_locked.set()
                wait_until(psutil.Process().children)
            return super().write(data)

    with io.TextIOWrapper(io.BufferedWriter(Slow()), line_buffering=True) as stream:
        thread = threading.Thread(target=stream.write, args=["another thread's line\n"])
        thread.start()
        is_locked.wait()
        try:
            yield stream
        finally:
            thread.join()


def value_that_satisfies(predicate):
    problem = accord.Problem()
    problem.agent("north").variable("x", range(5))
    problem.agent("north").require_predicate(["x"], predicate)
    return accord.solve(problem, transport="sim", timeout=20).assignment.get("x")


def test_the_log_reaches_the_callers_handlers_though_one_was_busy(caplog, monkeypatch):
    caplog.set_level(logging.INFO, "accord")
    with stream_locked_at_the_fork() as stream:
        handlers = [logging.StreamHandler(stream)]
        monkeypatch.setattr(logging.getLogger("accord"), "handlers", handlers)
        assert value_that_satisfies(lambda x: x == 3) == 3
        assert stream.buffer.raw.getvalue().count(b"agent 'north' is here") == 1


def test_a_predicate_may_print_though_standard_error_was_busy(capfd):
    def says_so(x):
        print("trying", x)
        return x == 3

    with stream_locked_at_the_fork() as stream, contextlib.redirect_stderr(stream):
        assert value_that_satisfies(says_so) == 3
    assert "trying 3" in capfd.readouterr().err


def test_a_predicate_may_log_what_cannot_be_pickled(caplog):
    def complains(x):
        lock = threading.Lock()
        logging.getLogger("own").warning("100%% of %s", lock, extra={"lock": lock, "tried": x})
        return x == 3

    assert value_that_satisfies(complains) == 3
    sent = [each for each in caplog.records if each.name == "own" and each.process != os.getpid()]
    assert sent[0].getMessage().startswith("100% of <unlocked")
    assert 3 in {each.tried for each in sent}
