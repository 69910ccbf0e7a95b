"""Whole swarms with several broker addresses."""

import asyncio
import math

import pytest

import accord
from accord.agents.convener.question import Question
from accord.agents.runtime.folders.folder import read_convener
from accord.agents.runtime.folders.keys import sealed
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.agents.runtime.run_control import RunControl
from accord.broker.address import Address
from accord.broker.embedded import free_port
from accord.broker.mqtt import MqttTransport
from accord.broker.sealing.keyring import Keyring
from accord.cli.main import main

from support import rabbitmq
from support.brokers import Proxy, listener
from support.commands import PLAIN_WEEK, solved
from support.needs import need
from support.parties import Swarm, split


@pytest.mark.waits
async def test_a_week_is_solved_while_a_node_of_a_rabbitmq_cluster_is_killed(tmp_path):
    need(rabbitmq.IS_INSTALLED, "RabbitMQ")
    from cluster import Fault, checked_run, swarm_commands
    from rabbitmq_nodes import cluster

    week = tmp_path / "week.yaml"
    assert main(["generate", "meetings", "--people=24", "--meetings=48", f"--out={week}"]) == 0
    with cluster(tmp_path) as processes:
        doomed, survivor = processes
        commands = swarm_commands("own-logins", week, tmp_path, [doomed, survivor], hosts=2)
        fault = Fault(doomed, processes[doomed].pid, after=100)
        run = await checked_run(commands, week, survivor, fault)
        assert processes[doomed].poll() == -9
    assert fault.clients >= 5
    assert sum(time > fault.time for time in run.between_agents) > 100
    log = survivor.file("swarm").read_text()
    assert log.count(f"lost the broker at {doomed.url}") >= 5
    assert log.count(f"reconnected to the broker at {survivor.url}") >= 5


def test_a_list_is_given_by_commas_by_repeating_the_option_or_in_python(mosquitto):
    down, also_down = (f"mqtt://127.0.0.1:{free_port()}" for _ in range(2))
    result = solved(PLAIN_WEEK, "--broker", f"{down},{mosquitto.url}", "--broker", also_down)
    assert result["status"] == "solved"
    assert accord.solve(accord.load(PLAIN_WEEK), broker=[mosquitto.url, down]).status == "solved"
    with pytest.raises(accord.RunError, match="none of the 2 addresses works"):
        accord.solve(accord.load(PLAIN_WEEK), broker=(down, also_down))


@pytest.mark.parametrize("options", [[], ["--seal"]], ids=["open", "sealed"])
@pytest.mark.parametrize("cut_off", ["agent", "convener"])
async def test_a_reconnection_has_all_agents_resend_without_a_stall(
    cut_off, options, mosquitto, tmp_path, monkeypatch
):
    """A proxy loses all of the first choices, and the convener would never see a stall."""
    monkeypatch.setattr("accord.agents.convener.convener._BEATS_TO_STALL", math.inf)
    folder = split(tmp_path / "swarm", PLAIN_WEEK, *options)
    stored = read_convener(folder / "convener")
    watchdog = Watchdog(Question(stored.revisions), RunControl(60), 1)
    node = sealed(watchdog, folder / "convener", stored.run, Keyring()) if options else watchdog
    is_losing = True
    with (
        Proxy(mosquitto.port, lambda topic: is_losing and topic.endswith("/call")) as agents,
        Proxy(mosquitto.port) as convener,
        Swarm(folder, agents.url) as swarm,
        listener(mosquitto, "accord/+/+/convener/report") as reports,
    ):
        swarm.start("agent", *swarm.folders.values())
        address = Address("127.0.0.1", convener.port)
        running = asyncio.create_task(MqttTransport([node], address, stored.run).run())
        while not agents.lost or len(reports.heard) < 4 * len(swarm.folders):
            await asyncio.sleep(0.02)
        assert not watchdog.convener.is_decided
        is_losing = False
        (agents if cut_off == "agent" else convener).hang_up()
        await running
    assert watchdog.convener.outcome().status == "solved"
