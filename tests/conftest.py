import gc
import os
import shutil
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest

from support import rabbitmq
from support.brokers import Mosquitto
from support.certificates import write_pems
from support.needs import need

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# A shell's background job ignores Ctrl-C, and so would every command that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _python_handles_ctrl_c():
    """After CP-SAT has run, Ctrl-C would kill the process outright."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """One worker then does the waiting while the others compute, and none waits at the end."""
    items.sort(key=lambda item: not item.get_closest_marker("waits"))


def pytest_collection_finish():
    """Collect garbage less often, and never look at the modules and tests, which stay."""
    gc.freeze()
    gc.set_threshold(50_000)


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


@pytest.fixture(scope="session")
def rabbitmq_node(tmp_path_factory):
    need(rabbitmq.IS_INSTALLED, "RabbitMQ")
    own = tmp_path_factory.getbasetemp()
    of_all_workers = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with rabbitmq.shared_node(of_all_workers / "rabbitmq") as node:
        yield node


@pytest.fixture
def product():
    """The broker that `start_broker` gives. `support.brokers.on_both_brokers` overrides this."""
    return "mosquitto"


@pytest.fixture
def start_broker(product, request, tmp_path):
    """Call it once for a broker with `urls` for all four schemes, and `pems` for TLS.

    With `swarm`, it has the users and the ACL of that folder. It takes packets up to `limit`.
    """
    with ExitStack() as stack:

        def start(swarm=None, limit=None):
            if product == "rabbitmq":
                node = request.getfixturevalue("rabbitmq_node")
                return stack.enter_context(node.borrowed(swarm, limit))
            request.getfixturevalue("mosquitto_program")
            pems = write_pems(tmp_path)
            return stack.enter_context(Mosquitto.with_all_schemes(pems, swarm, limit))

        yield start
