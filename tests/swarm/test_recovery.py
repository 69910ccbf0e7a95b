"""Faults with real processes. A stopped agent holds each search open while the fault occurs."""

import json
import signal
import subprocess
import sys

import pytest

from accord.agents.runtime.folders.folder import read_agent
from accord.agents.runtime.nodes.agent_node import AgentNode
from accord.broker.address import Address
from accord.broker.connection import connector
from accord.broker.mqtt import MqttTransport
from accord.core.settings import Settings

from support.brokers import Mosquitto, Proxy, listener, on_both_brokers, wait_until
from support.commands import finished, write_pigeonhole
from support.parties import Swarm, await_log, await_message, split


@pytest.fixture(params=[[], ["--seal"]], ids=["open", "sealed"])
def folder(request, problem, tmp_path):
    return split(tmp_path / "swarm", problem, "--disclose", "nogoods", *request.param)


def hold_search_open(swarm, broker, before_search=lambda: None):
    """Return the convener once `design` is searching and `sales` is stopped."""
    subscriber, convener = swarm.subscribe(broker), swarm.convener()
    await_log(convener, "connected")
    swarm.freeze("sales", subscriber)
    before_search()
    swarm.other_agents()
    await_message(subscriber, "/design/convener/report")
    assert convener.poll() is None
    return convener


@on_both_brokers
def test_a_killed_agent_rejoins(swarm, broker, problem):
    convener = hold_search_open(swarm, broker)
    swarm.agents["sales"].kill()
    swarm.agent("sales")
    await_log(convener, "agent 'sales' has restarted")
    swarm.assert_valid_answer(convener, problem)


@on_both_brokers
def test_a_killed_convener_rejoins(swarm, broker, problem):
    first = hold_search_open(swarm, broker)
    first.kill()
    first.wait()
    swarm.agents["sales"].send_signal(signal.SIGCONT)
    swarm.assert_valid_answer(swarm.convener(), problem)


@on_both_brokers
def test_the_broker_may_restart_with_nothing_stored(swarm, broker, problem):
    convener = hold_search_open(swarm, broker)
    broker.stop()
    swarm.agents["sales"].send_signal(signal.SIGCONT)
    for process in (convener, *swarm.agents.values()):
        await_log(process, "cannot reach")
    broker.start()
    await_log(convener, "reconnected")
    swarm.assert_valid_answer(convener, problem)


@pytest.mark.waits
def test_an_agent_that_stays_away_is_named(swarm):
    await_log(swarm.agent("design"), "connected")
    done = finished(swarm.convener("--timeout", 2))
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["absent"]) == (4, "unknown", ["sales"])
    assert finished(swarm.agents["design"]).returncode == 4


def test_a_crash_is_reported_without_a_time_out_and_its_details_stay_private(swarm):
    script = (
        "from accord.agents.local_solver import LocalSolver; from accord.cli.main import main\n"
        "LocalSolver.solve = lambda *_: {}['a private detail']; raise SystemExit(main())"
    )
    convener = swarm.convener("--timeout", "inf")
    swarm.agent("design")
    arguments = ["agent", swarm.folders["sales"], "--broker", swarm.url]
    crashed = subprocess.run([sys.executable, "-P", "-c", script, *arguments], capture_output=True)
    assert crashed.returncode == 1
    assert b"a private detail" in crashed.stderr
    done = finished(convener)
    assert done.returncode == 1
    assert done.stderr.endswith("agent 'sales' failed: it crashed\n")


@pytest.mark.usefixtures("mosquitto_program")
def test_a_run_survives_a_broker_that_queues_ten_messages(folder, problem):
    """Mosquitto queues at QoS 0 only once the socket is full, so the test fills it first."""
    with (
        Mosquitto.of_swarm(folder, "max_queued_messages 10") as broker,
        Swarm(folder, broker.url) as swarm,
        listener(broker, login=swarm.login("design")) as filler,
    ):

        def overflows():
            topic = f"accord/{swarm.run}/design/sales/ok"
            filler.publish(topic, bytes(200_000)).wait_for_publish()
            return "being dropped for client sales" in broker.log.read_text()

        convener = hold_search_open(swarm, broker, lambda: wait_until(overflows))
        swarm.agents["sales"].send_signal(signal.SIGCONT)
        swarm.assert_valid_answer(convener, problem)


@pytest.mark.waits
@on_both_brokers
def test_a_run_survives_the_loss_of_the_first_message_on_every_topic(folder, broker, problem):
    with (
        Proxy(broker.port, lambda topic: topic not in proxy.lost and "/bye" not in topic) as proxy,
        Swarm(folder, proxy.url) as swarm,
    ):
        swarm.other_agents()
        swarm.assert_valid_answer(swarm.convener(), problem)
    kinds = {topic.rpartition("/")[2] for topic in proxy.lost}
    assert kinds >= {"probe", "hello", "start", "report", "stop"}


@pytest.mark.waits
async def test_a_long_local_solve_does_not_cost_the_connection(
    mosquitto, tmp_path, monkeypatch, caplog
):
    """Mosquitto drops a client after three silent seconds here, and looks for one every six."""
    monkeypatch.setattr(connector, "KEEPALIVE_SECONDS", 2)
    folder = split(tmp_path / "swarm", write_pigeonhole(tmp_path / "hard.json", 16, agents=1))
    run, agent_input, *_ = read_agent(folder / "agents" / "a0")
    agent = AgentNode(agent_input, Settings(), 1)
    with Swarm(folder, mosquitto.url) as swarm:
        convener = swarm.convener("--timeout", 10)
        await MqttTransport([agent], Address("127.0.0.1", mosquitto.port), run).run()
        done = finished(convener)
    assert "all 1 agents are here" in done.stderr
    assert (done.returncode, agent.verdict.status) == (4, "unknown")
    assert "lost the broker" not in caplog.text
    assert "exceeded timeout" not in mosquitto.log.read_text()
