"""One RabbitMQ on loopback for all workers, which take turns at it, since it is slow to start.

Each worker holds a shared lock on the file `users`. This module, run as a program, keeps the node
until it can have that lock alone. So the node stops even if the workers are killed.
"""

import fcntl
import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from accord.broker import topics
from accord.broker.messages import CONVENER

from support.brokers import SCHEMES, free_ports, listens, urls_of
from support.certificates import write_pems

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
from rabbitmq_nodes import PROGRAM, Node, Processes

IS_INSTALLED = PROGRAM is not None
_CONFIGURATION = """\
mqtt.listeners.ssl.1 = 127.0.0.1:{mqtts}
ssl_options.certfile = {pems}/own-server
ssl_options.keyfile = {pems}/own-server.key
web_mqtt.tcp.ip = 127.0.0.1
web_mqtt.tcp.port = {ws}
web_mqtt.ssl.ip = 127.0.0.1
web_mqtt.ssl.port = {wss}
web_mqtt.ssl.certfile = {pems}/own-server
web_mqtt.ssl.keyfile = {pems}/own-server.key
"""
_DEFAULT_LIMIT = 128 * 2**20


@contextmanager
def shared_node(folder):
    folder.mkdir(exist_ok=True)
    with _locked(folder / "users", fcntl.LOCK_SH):
        with _locked(folder / "turn"):
            if not (folder / "ports").exists():
                _start_keeper(folder)
        yield RabbitMQ(folder)


class RabbitMQ:
    def __init__(self, folder):
        self.pems = self._folder = folder
        self._ports = json.loads((folder / "ports").read_text())
        self.port, self.urls = self._ports["mqtt"], urls_of(self._ports)
        self.url = self.urls["mqtt"]

    @contextmanager
    def borrowed(self, swarm=None, limit=None):
        with _locked(self._folder / "turn"), ExitStack() as restoring:
            if limit:
                restoring.callback(self._set_limit, _DEFAULT_LIMIT)
                self._set_limit(limit)
            if swarm:
                self.admit(swarm)
            restoring.callback(lambda: listens(self.port) or self.start())
            yield self

    def admit(self, swarm, prefix="", vhost="/"):
        """Add or replace a folder's users, with the permissions of docs/how-to/brokers.md."""
        run = json.loads((swarm / "convener" / "convener.json").read_text())["run"]
        folders = {topics.level(CONVENER): swarm / "convener", "watcher": swarm / "watcher"}
        for path in swarm.glob("agents/*/agent.json"):
            folders[topics.level(json.loads(path.read_text())["brief"]["agent"])] = path.parent
        passwords = {
            name: (each / "password").read_text().strip() for name, each in folders.items()
        }
        for invitation in (json.loads(path.read_text()) for path in swarm.glob("invitations/*")):
            passwords[topics.level(invitation["terms"]["agent"])] = invitation["password"]
        calls = [f'rabbit_vhost:add(<<"{vhost}">>, <<"test">>)'] * (vhost != "/")
        for name, password in passwords.items():
            level = re.escape(name.replace(".", "%2E"))
            write, read = rf"^accord\.{run}\.{level}\.", rf"^accord\.{run}\.\*\.{level}\."
            if name == "watcher":
                write, read = "^$", r"^accord\."
            user = prefix + name
            allowed = [rf"{each}|\.probe$" for each in (write, read)]
            for function, *texts in [
                ("delete_user", user),
                ("add_user", user, password),
                ("set_permissions", user, vhost, *[r"^(mqtt-subscription-|amq\.topic$)"] * 3),
                ("set_topic_permissions", user, vhost, "amq.topic", *allowed),
            ]:
                arguments = ", ".join(f"<<{json.dumps(text)}>>" for text in [*texts, "test"])
                may_fail = "catch " * (function == "delete_user")
                calls.append(f"{may_fail}rabbit_auth_backend_internal:{function}({arguments})")
        self._evaluate(", ".join(calls))

    def stop(self):
        self._evaluate("rabbit:stop()")

    def start(self):
        self._evaluate("rabbit:start()")

    def _set_limit(self, limit):
        self._evaluate(f"application:set_env(rabbit, max_message_size, {limit})")

    def _evaluate(self, expression):
        _node(self._folder, self._ports).control("eval", f"{expression}.")


@contextmanager
def _locked(path, mode=fcntl.LOCK_EX):
    with path.open("a") as file:
        fcntl.flock(file, mode)
        try:
            yield
        finally:
            fcntl.flock(file, fcntl.LOCK_UN)  # a fork may still have the file open


def _node(folder, ports):
    return Node(folder, ports["mqtt"], ports["distribution"], ports["epmd"])


def _start_keeper(folder):
    """The keeper's output ends when the node is up, or when the keeper has failed."""
    done = subprocess.run(
        [sys.executable, "-m", __name__, folder],
        cwd=Path(__file__).parents[1],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    assert (folder / "ports").exists(), done.stdout


def _keep(folder):
    ports = free_ports([*SCHEMES, "epmd", "distribution"])
    settings = _CONFIGURATION.format(pems=write_pems(folder), **ports)
    with (folder / "users").open() as users, Processes() as processes:
        node = _node(folder, ports)
        processes.start_epmd(node)
        processes.start_node(node, settings, "rabbitmq_mqtt, rabbitmq_web_mqtt")
        (folder / "ports").write_text(json.dumps(ports))
        for standard in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), standard)
        fcntl.flock(users, fcntl.LOCK_EX)
        (folder / "ports").unlink()


if __name__ == "__main__" and not os.fork():  # Tests assert that they have no children left.
    _keep(Path(sys.argv[1]))
