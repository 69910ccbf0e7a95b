"""Whole swarms on Mosquitto and on RabbitMQ: dots, limits, WebSockets and sharing."""

import json
import re
import signal
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from accord.broker.embedded import free_port
from accord.cli.watch.recording import read_recording

from support.brokers import SCHEMES, Mosquitto, listener, on_both_brokers
from support.commands import finished, solved
from support.parties import Swarm, await_log, await_message, split


def write_problem(path, total=7):
    agents = {
        "anna.berg": {"variables": {"x": "1..5"}, "constraints": ["x == 4"]},
        "south": {"variables": {"y": "1..5"}, "constraints": [f"x + y == {total}"]},
    }
    path.write_text(json.dumps({"kind": "constraints", "agents": agents}))
    return path


@pytest.fixture
def problem(tmp_path):
    return write_problem(tmp_path / "dotted.json")


@pytest.fixture
def rivals(tmp_path):
    """Two folders, with their problems. The parties have the same names, and other answers."""
    problems = [write_problem(tmp_path / f"{total}.json", total) for total in (6, 8)]
    return {split(problem.with_suffix(""), problem): problem for problem in problems}


def run_together(rivals, urls, options=lambda folder, name: ()):
    """Each swarm has one agent waiting while the other swarm's parties are connected."""
    with ExitStack() as stack:
        swarms = [stack.enter_context(Swarm(*each)) for each in zip(rivals, urls, strict=True)]
        conveners = [each.convener(*options(each.folder, "convener")) for each in swarms]
        for name in ("anna.berg", "south"):
            for swarm in swarms:
                await_log(swarm.agent(name, *options(swarm.folder, name)), "connected")
        for swarm, convener in zip(swarms, conveners, strict=True):
            swarm.assert_valid_answer(convener, rivals[swarm.folder])


@on_both_brokers
def test_a_problem_with_a_dotted_name_is_solved_and_recorded(start_broker, problem, tmp_path):
    result = solved(problem, "--broker", start_broker().url, "--record", tmp_path / "run.rec")
    assert result["assignment"] == {"x": 4, "y": 3}
    senders = {each.topic.split("/")[2] for each in read_recording(tmp_path / "run.rec")}
    assert senders == {"anna.berg", "south", "convener"}


@on_both_brokers
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_watched_swarm_with_passwords_runs_over_each_scheme(scheme, folder, broker, problem):
    trust = ["--ca-file", broker.pems / "own-ca"] if scheme in ("mqtts", "wss") else []
    with Swarm(folder, broker.urls[scheme]) as swarm:
        watcher = swarm.start("watch", folder, *trust)
        await_log(watcher, "connected")
        swarm.other_agents(*trust)
        swarm.assert_valid_answer(swarm.convener(*trust), problem)
        watcher.send_signal(signal.SIGINT)
        watched = finished(watcher)
    assert "convener -> anna.berg: " in watched.stdout
    assert "dropped" not in watched.stderr


@on_both_brokers
def test_a_swarm_runs_with_messages_beyond_the_packet_limit(start_broker, tmp_path):
    problem = write_problem(tmp_path / "long.json")
    document = json.loads(problem.read_text())
    for number in range(100):
        name = f"one_of_many_shared_variables_{number}"
        document["agents"]["anna.berg"]["variables"][name] = "1..2"
        document["agents"]["anna.berg"]["constraints"].append(f"{name} <= x")
        document["agents"]["south"]["constraints"].append(f"{name} < y")
    problem.write_text(json.dumps(document))
    options = ["--disclose", "nogoods", "--record", tmp_path / "run.rec"]
    result = solved(problem, "--broker", start_broker(limit=2000).url, *options)
    assert result["status"] == "solved"
    assert max(len(each.payload) for each in read_recording(tmp_path / "run.rec")) > 2000


@on_both_brokers
def test_two_swarms_share_an_open_broker(start_broker, rivals):
    for folder in rivals:
        for password in folder.rglob("password"):
            password.unlink()
    run_together(rivals, [start_broker().url] * 2)


def assert_watchers_hear_only_their_own(rivals, brokers, user, run):
    """`user` gives the name of a folder's watcher, and `run` runs both swarms."""
    with ExitStack() as stack:
        watchers = {}
        for folder, broker in zip(rivals, brokers, strict=True):
            swarm = Swarm(folder, broker.url)
            login = user(folder), swarm.login("watcher")[1]
            watchers[swarm.run] = stack.enter_context(listener(broker, "accord/#", login))
        run()
        for name, watcher in watchers.items():
            await_message(watcher, "/bye")
            assert {topic.split("/")[1] for topic, _ in watcher.heard} == {name}


def assert_kept_apart_by_prefix(rivals, broker, prefix):
    def options(folder, name):
        return "--username", prefix(folder) + name

    assert_watchers_hear_only_their_own(
        rivals,
        [broker] * 2,
        lambda folder: f"{prefix(folder)}watcher",
        lambda: run_together(rivals, [broker.url] * 2, options),
    )


@pytest.mark.usefixtures("mosquitto_program")
def test_mosquitto_serves_each_swarm_on_a_listener_of_its_own(rivals, tmp_path):
    port, (first, second) = (
        free_port(),
        (f"password_file {each}/broker/passwords\nacl_file {each}/broker/acl\n" for each in rivals),
    )
    settings = f"per_listener_settings true\n{first}listener {port} 127.0.0.1\n{second}"
    with Mosquitto(tmp_path, settings) as broker:
        views = [broker, SimpleNamespace(port=port, url=f"mqtt://127.0.0.1:{port}")]
        assert_watchers_hear_only_their_own(
            rivals, views, lambda _: "watcher", lambda: run_together(rivals, [v.url for v in views])
        )


@pytest.mark.usefixtures("mosquitto_program")
def test_mosquitto_serves_two_swarms_on_one_port_with_prefixed_users(rivals, tmp_path):
    for name, start in {"passwords": "^(?=.)", "acl": "^user "}.items():
        texts = (
            re.sub(start, rf"\g<0>{each.name}-", (each / "broker" / name).read_text(), flags=re.M)
            for each in rivals
        )
        (tmp_path / name).write_text("".join(texts))
    with Mosquitto(tmp_path, "password_file passwords\nacl_file acl") as broker:
        assert_kept_apart_by_prefix(rivals, broker, lambda folder: f"{folder.name}-")


@pytest.mark.parametrize("product", ["rabbitmq"])
def test_rabbitmq_serves_each_swarm_in_a_virtual_host_of_its_own(start_broker, rivals):
    broker = start_broker()
    for folder in rivals:
        broker.admit(folder, prefix=f"{folder.name}-", vhost=folder.name)
    assert_kept_apart_by_prefix(rivals, broker, lambda folder: f"{folder.name}:{folder.name}-")
