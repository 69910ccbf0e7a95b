"""Whole runs of `agent` and `convene`, under the generated passwords and ACL."""

import json
import os
import shutil
import signal

import psutil
import pytest

from support.brokers import Mosquitto, Proxy, on_both_brokers, wait_until
from support.commands import finished, started
from support.parties import Swarm, await_log, split

pytestmark = pytest.mark.usefixtures("mosquitto_program")

HOSTILE_NAMES = [
    "../a/+/#",
    "..",
    "*",
    "a%2Eb",
    "a.b",
    "convener",
    "watcher",
    "Büro 営業",
    "BÜRO 営業",
    "%u:\nuser x",
]


@pytest.mark.parametrize(
    ("kind", "order"),
    [
        ("meetings", "broker agents convener"),
        ("constraints", "broker convener agents"),
        ("csplib046", "agents convener broker"),
        ("dimacs", "convener broker agents"),
        ("optimising", "broker agents convener"),
        ("dcop", "broker convener agents"),
    ],
)
def test_parties_agree_in_whatever_order_they_start(kind, order, problems, tmp_path):
    folder = split(tmp_path / "swarm", *problems[kind])
    broker = Mosquitto.of_swarm(folder)
    with Swarm(folder, broker.url, fresh=kind == "meetings") as swarm:
        for name, directory in swarm.folders.items():
            swarm.folders[name] = shutil.move(directory, tmp_path / f"machine of {name}")
        (folder / "agents").rmdir()
        sign, steps = "trying again", order.split()
        for step in steps:
            if step == "broker":
                swarm.enter_context(broker)
                sign = "connected"
            elif step == "convener":
                await_log(convener := swarm.convener(), sign)
            else:
                swarm.other_agents()
                for agent in swarm.agents.values():
                    await_log(agent, sign)
        swarm.assert_valid_answer(convener, *problems[kind])
    result = json.loads((folder / "result-0.json").read_text())
    optimum = {"optimising": 4177, "dcop": 1}.get(kind)
    assert (result["status"], result.get("objective")) == (
        ("optimal", optimum) if optimum else ("solved", None)
    )


@on_both_brokers
def test_hostile_names_stay_names(start_broker, tmp_path):
    problem = tmp_path / "names.json"
    meetings = {"+/#\n": {"duration": "1h", "attendees": HOSTILE_NAMES}}
    window, people = {"from": "2027-03-01", "to": "2027-03-01"}, dict.fromkeys(HOSTILE_NAMES)
    problem.write_text(
        json.dumps({"kind": "meetings", "window": window, "people": people, "meetings": meetings})
    )
    folder = split(tmp_path / "swarm", problem)
    with Swarm(folder, start_broker(folder).url) as swarm:
        assert set(swarm.folders) == set(HOSTILE_NAMES)
        assert len({directory.name.casefold() for directory in swarm.folders.values()}) == len(
            HOSTILE_NAMES
        )
        swarm.other_agents()
        swarm.assert_valid_answer(swarm.convener(), problem)


def test_all_parties_learn_that_there_is_no_solution(problems, tmp_path):
    folder = split(tmp_path / "swarm", problems["dimacs"][0], "--colors", 2, "--agents", 2)
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        swarm.other_agents()
        for done in map(finished, [swarm.convener(), *swarm.agents.values()]):
            assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "infeasible")


@pytest.mark.parametrize(("number", "up"), [(signal.SIGINT, False), (signal.SIGTERM, True)])
def test_a_signal_ends_each_command(number, up, swarm, broker):
    if not up:
        broker.stop()
    processes = [swarm.agent("sales"), swarm.convener(), swarm.start("watch", swarm.folder)]
    for process in processes:
        await_log(process, "connected" if up else "trying again")
    for process in processes:
        process.send_signal(number)
    for process in processes:
        process.wait(30)
    assert [finished(process).returncode for process in processes] == [130] * 3


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda n: n.name)
def test_a_signal_ends_a_split(number, tmp_path):
    os.mkfifo(tmp_path / "input")
    with (
        started("split", tmp_path / "input", "--out", tmp_path / "swarm") as process,
        (tmp_path / "input").open("w"),
    ):
        # Python would not act on a signal that came just before the read began to block.
        wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING)
        process.send_signal(number)
        assert finished(process).returncode == 130


def test_a_broker_that_is_starting_behind_a_port_proxy_is_waited_for(folder):
    broker = Mosquitto.of_swarm(folder)
    with Proxy(broker.port) as proxy, Swarm(folder, proxy.url) as swarm:
        agent = swarm.agent("sales")
        wait_until(lambda: proxy.accepted >= 3)
        with broker:
            assert "may be starting" in await_log(agent, "accord:")
            assert "connected" in await_log(agent, "accord:")


@pytest.mark.waits
def test_the_convener_names_an_agent_that_never_gets_the_verdict(folder, broker):
    with (
        Proxy(broker.port, loses=lambda topic: topic.endswith("/sales/stop")) as lossy,
        Swarm(folder, lossy.url) as swarm,
    ):
        swarm.other_agents()
        done = finished(swarm.convener())
        assert finished(swarm.agents["design"]).returncode == 0
        assert swarm.agents["sales"].poll() is None
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["unconfirmed"]) == (0, "solved", ["sales"])
    assert "did not confirm the verdict, and may still wait: 'sales'\n" in done.stderr
