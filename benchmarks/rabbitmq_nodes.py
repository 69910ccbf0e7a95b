"""RabbitMQ on loopback alone, as one node or as a cluster, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

# On Debian's PATH are wrappers that switch to the system's user and its files.
PROGRAM = shutil.which("rabbitmq-server", path=f"/usr/lib/rabbitmq/bin:{os.environ['PATH']}")

_ERLANG = (
    "+S 2 +sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false "
    "-kernel inet_dist_use_interface {127,0,0,1}"
)
_SETTINGS = """\
listeners.tcp = none
distribution.listener.interface = 127.0.0.1
mqtt.allow_anonymous = true
mqtt.listeners.tcp.1 = 127.0.0.1:{port}
log.console = true
"""
_CLUSTER_SETTINGS = """\
net_ticktime = 5
cluster_partition_handling = autoheal
cluster_formation.peer_discovery_backend = classic_config
cluster_formation.classic_config.nodes.1 = {first}
"""
_STARTING_SECONDS = 180


class Node(NamedTuple):
    """The nodes of a cluster share their `folder`, which holds Erlang's cookie, and their epmd."""

    folder: Path
    port: int
    distribution_port: int
    epmd_port: int

    @property
    def name(self) -> str:
        return f"accord-{self.port}@localhost"

    @property
    def url(self) -> str:
        return f"mqtt://127.0.0.1:{self.port}"

    def file(self, ending: str) -> Path:
        return self.folder / f"{self.port}.{ending}"

    def control(self, *arguments: str) -> str:
        """What `rabbitmqctl` prints."""
        command = [str(Path(str(PROGRAM)).with_name("rabbitmqctl")), *arguments]
        done = subprocess.run(command, env=self.environment(), capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stdout + done.stderr)
        return done.stdout

    def environment(self) -> dict[str, str]:
        return {
            "PATH": os.environ["PATH"],
            "LANG": "C.UTF-8",
            "HOME": str(self.folder),
            "ERL_EPMD_PORT": str(self.epmd_port),
            "RABBITMQ_NODENAME": self.name,
            "RABBITMQ_DIST_PORT": str(self.distribution_port),
            "RABBITMQ_CONF_ENV_FILE": str(self.folder / "none"),
            "RABBITMQ_ADVANCED_CONFIG_FILE": str(self.folder / "none.config"),
            "RABBITMQ_CONFIG_FILE": str(self.file("conf")),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(self.file("plugins")),
            "RABBITMQ_MNESIA_BASE": str(self.folder / "data"),
            "RABBITMQ_LOG_BASE": str(self.folder),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": _ERLANG,
            "RABBITMQ_CTL_ERL_ARGS": _ERLANG,
            # The start script then becomes the node, and so has its process id.
            "RABBITMQ_ALLOW_INPUT": "true",
            "RABBITMQ_SERVER_START_ARGS": "-noinput",
        }


class Processes(ExitStack):
    """Kills all that it has started."""

    def start_epmd(self, node: Node) -> None:
        command = ["epmd", "-port", str(node.epmd_port), "-address", "127.0.0.1"]
        self._start(command, node, node.file("epmd"), lambda: _listens(node.epmd_port))

    def start_node(
        self, node: Node, settings: str, plugins: str = "rabbitmq_mqtt"
    ) -> subprocess.Popen[bytes]:
        node.file("conf").write_text(_SETTINGS.format(port=node.port) + settings)
        node.file("plugins").write_text(f"[{plugins}].")
        log = node.file("out")
        return self._start([str(PROGRAM)], node, log, lambda: "startup complete" in log.read_text())

    def _start(
        self, command: list[str], node: Node, log: Path, is_up: Callable[[], bool]
    ) -> subprocess.Popen[bytes]:
        with log.open("w") as output:
            process = subprocess.Popen(
                command,
                env=node.environment(),
                cwd=node.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        self.callback(process.wait)
        self.callback(process.kill)
        deadline = time.monotonic() + _STARTING_SECONDS
        while not is_up():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start: {log.read_text()}")
            time.sleep(0.05)
        return process


@contextmanager
def cluster(folder: Path, size: int = 2) -> Iterator[dict[Node, subprocess.Popen[bytes]]]:
    """Yields each node with its process. The settings are those of docs/how-to/deployment.md."""
    with ExitStack() as held:  # no port is given twice while all are held
        sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2 * size + 1)]
        epmd, *ports = (held.enter_context(each).getsockname()[1] for each in sockets)
    nodes = [Node(folder, ports[i], ports[size + i], epmd) for i in range(size)]
    settings = _CLUSTER_SETTINGS.format(first=nodes[0].name)
    with Processes() as processes:
        processes.start_epmd(nodes[0])
        yield {node: processes.start_node(node, settings) for node in nodes}


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
