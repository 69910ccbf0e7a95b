"""A Mosquitto of the test's own, a proxy in front of it, and a client that listens in."""

import getpass
import queue
import re
import socket
import socketserver
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

import paho.mqtt.client as paho
import pytest

from accord.broker.embedded import free_port

from support.certificates import tls_settings

on_both_brokers = pytest.mark.parametrize("product", ["mosquitto", "rabbitmq"])
SCHEMES = ("mqtt", "mqtts", "ws", "wss")


def free_ports(names):
    ports = set()
    while len(ports) < len(names):
        ports.add(free_port())
    return dict(zip(names, ports, strict=True))


def urls_of(ports):
    """The path is RabbitMQ's, and Mosquitto takes any."""
    return {
        scheme: f"{scheme}://127.0.0.1:{ports[scheme]}{'/ws' * scheme.startswith('ws')}"
        for scheme in SCHEMES
    }


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Mosquitto:
    def __init__(self, folder, settings, port=None):
        self.port = port or free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        folder.mkdir(exist_ok=True)
        self._configuration = folder / "test.conf"
        self._configuration.write_text(
            f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n"
            f"set_tcp_nodelay true\n{settings}\n"
        )
        self._ports = [self.port, *map(int, re.findall(r"^listener (\d+)", settings, re.M))]
        self.log = folder / "test.log"

    @classmethod
    def of_swarm(cls, swarm, settings="", port=None):
        """With the configuration that `accord split` wrote, but on loopback alone."""
        lines = (swarm / "broker" / "mosquitto.conf").read_text().splitlines()
        # Standard error is not buffered, so the log can be read while the broker runs.
        kept = [line for line in lines if not line.startswith(("listener", "log_dest"))]
        return cls(swarm / "broker", "\n".join([*kept, "log_dest stderr", settings]), port)

    @classmethod
    def with_all_schemes(cls, pems, swarm=None, limit=None):
        ports, tls = free_ports(SCHEMES), tls_settings(pems)
        websockets = "protocol websockets\nsocket_domain ipv4"
        listeners = {"mqtts": tls, "ws": websockets, "wss": f"{websockets}\n{tls}"}
        settings = f"max_packet_size {limit}\n" if limit else ""
        for scheme, lines in listeners.items():
            settings += f"listener {ports[scheme]} 127.0.0.1\n{lines}\n"
        if swarm:
            broker = cls.of_swarm(swarm, settings, ports["mqtt"])
        else:
            broker = cls(pems / "broker", f"allow_anonymous true\n{settings}", ports["mqtt"])
        broker.urls, broker.pems = urls_of(ports), pems
        return broker

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        with self.log.open("ab") as log:
            command = ["mosquitto", "-c", self._configuration]
            self._process = subprocess.Popen(command, stdout=log, stderr=log, cwd=self.log.parent)
        try:
            wait_until(self._listens)
        except BaseException:
            self.stop()
            raise

    def stop(self):
        self._process.kill()
        self._process.wait()

    def _listens(self):
        assert self._process.poll() is None, self.log.read_text()
        return all(map(listens, self._ports))


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Proxy(socketserver.ThreadingTCPServer):
    """A port proxy: it accepts, and hangs up if nothing listens at `target`.

    It withholds from clients each message for whose topic `loses` is true.
    """

    daemon_threads = True

    def __init__(self, target, loses=lambda topic: False):
        super().__init__(("127.0.0.1", 0), None)
        self.port = self.server_address[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.accepted, self.lost, self._clients = 0, [], []
        self._target, self._loses = target, loses

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.02]).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def hang_up(self):
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def finish_request(self, client, _):
        self.accepted += 1
        self._clients.append(client)
        with suppress(OSError), socket.create_connection(("127.0.0.1", self._target)) as broker:
            for end in (client, broker):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._pass_up, args=[client, broker], daemon=True).start()
            with broker.makefile("rb") as stream:
                for packet, topic in _packets(stream):
                    if topic and self._loses(topic):
                        self.lost.append(topic)
                    else:
                        client.sendall(packet)

    def _pass_up(self, client, broker):
        with suppress(OSError):
            while data := client.recv(65536):
                broker.sendall(data)
            broker.shutdown(socket.SHUT_WR)


def _packets(stream):
    """Each MQTT packet, with its topic if it is a PUBLISH."""
    while len(head := stream.read(2)) == 2:
        while head[-1] & 128 and (more := stream.read(1)):
            head += more
        body = stream.read(sum((byte & 127) << 7 * i for i, byte in enumerate(head[1:])))
        topic = body[2 : 2 + int.from_bytes(body[:2])].decode() if head[0] >> 4 == 3 else None
        yield head + body, topic


@contextmanager
def listener(broker, topics="#", login=None):
    """Yields a connected client whose `heard` grows by each (topic, payload)."""
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.heard = []
    subscribed = queue.Queue()
    client.on_message = lambda *args: client.heard.append((args[2].topic, args[2].payload))
    client.on_subscribe = lambda *_: subscribed.put(True)
    if login:
        client.username_pw_set(*login)
    client.connect("127.0.0.1", broker.port)
    client.subscribe(topics)
    client.loop_start()
    try:
        subscribed.get(timeout=30)
        yield client
    finally:
        client.disconnect()
        client.loop_stop()
