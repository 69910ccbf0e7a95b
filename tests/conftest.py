import shutil
import signal
from pathlib import Path

import pytest

from support.brokers import Mosquitto
from support.needs import need

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# A shell's background job ignores Ctrl-C, and so would every command that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    need(SHARED_DATA.is_dir(), "the benchmark instances in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session")
def mosquitto_program():
    program = shutil.which("mosquitto")
    need(program, "Mosquitto")
    return program


@pytest.fixture
def mosquitto(mosquitto_program, tmp_path):
    """A Mosquitto on loopback with its default settings."""
    with Mosquitto(tmp_path / "broker", "allow_anonymous true") as broker:
        yield broker
