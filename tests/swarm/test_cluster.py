"""Whole swarms with several broker addresses."""

import pytest

import accord
from accord.broker.embedded import free_port
from accord.cli.main import main

from support import rabbitmq
from support.commands import PLAIN_WEEK, solved
from support.needs import need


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
