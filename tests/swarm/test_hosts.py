"""`accord agent` with several folders."""

import json
import resource
import signal

import pytest

from support.brokers import on_both_brokers
from support.commands import PLAIN_WEEK, accord, finished
from support.parties import Swarm, await_log, split


@pytest.fixture
def problem():
    return PLAIN_WEEK


def by_agent(done):
    return {each["agent"]: each for each in map(json.loads, done.stdout.splitlines())}


def connected_users(broker):
    lines = broker.log.read_text().splitlines()
    return {line.rpartition("u'")[2][:-3] for line in lines if "New client connected" in line}


@on_both_brokers
@pytest.mark.parametrize("options", [[], ["--seal"]], ids=["open", "sealed"])
def test_each_agent_has_its_own_login_verdict_and_audit(options, start_broker, problem, tmp_path):
    folder = split(tmp_path / "swarm", problem, *options)
    with Swarm(folder, start_broker(folder).url) as swarm:
        host = swarm.start("agent", *swarm.folders.values(), "--json", "--log-format", "json")
        swarm.assert_valid_answer(swarm.convener(), problem)
        done = finished(host)
    assert done.returncode == 0, done.stderr
    whole = json.loads((folder / "result-0.json").read_text())["assignment"]
    for name, own in swarm.folders.items():
        assert by_agent(done)[name]["assignment"].items() <= whole.items()
        audit = json.loads((own / "audit.json").read_text())
        assert (audit["agent"], audit["messages"][""]["bye"] > 0) == (name, True)
    lines = list(map(json.loads, done.stderr.splitlines()))
    named = [each["agent"] for each in lines if each["message"].startswith("the verdict")]
    assert sorted(named) == sorted(swarm.folders)


def test_agents_with_one_login_share_a_connection_for_each_swarm(mosquitto, problem, tmp_path):
    first, second = (split(tmp_path / name, problem) for name in ("first", "second"))
    login = "--username", "host", "--password-file", first / "watcher" / "password"
    with Swarm(first, mosquitto.url) as swarm, Swarm(second, mosquitto.url) as other:
        host = swarm.start("agent", *swarm.folders.values(), *other.folders.values(), *login)
        swarm.assert_valid_answer(swarm.convener(), problem)
        other.assert_valid_answer(other.convener(), problem)
        done = finished(host)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("connected to") == 2
    assert connected_users(mosquitto) == {"host", "convener"}
    assert [done.stdout.count(f"== {name} ==") for name in swarm.folders] == [2] * 6


def test_bad_folders_and_logins_are_named_and_the_other_agents_go_on(swarm, problem, tmp_path):
    stranger = split(tmp_path / "other", problem) / "agents"
    (stranger / "design" / "agent.json").write_text("{")
    extras = [tmp_path, swarm.folders["sales"], stranger / "design", stranger / "finance"]
    host = swarm.start("agent", *swarm.folders.values(), *extras, "--json")
    swarm.assert_valid_answer(swarm.convener(), problem)
    done = finished(host)
    assert (done.returncode, by_agent(done).keys()) == (2, swarm.folders.keys())
    for words in [
        f"left out {tmp_path}: has no agent.json",
        f"'sales' already runs from {swarm.folders['sales']}",
        f"left out {stranger / 'design'}: ",
        f"finance: the broker at {swarm.url} refused user 'finance'",
        "4 of 10 agents failed or were left out",
    ]:
        assert words in done.stderr


def test_an_agent_that_fails_on_a_shared_connection_is_named_at_once(mosquitto, problem, tmp_path):
    folder = split(tmp_path / "swarm", problem)
    path = folder / "agents" / "sales" / "agent.json"
    stored = json.loads(path.read_text())
    stored["brief"]["person"]["calendars"] = ["lost.ics"]
    path.write_text(json.dumps(stored))
    for password in folder.glob("agents/*/password"):
        password.unlink()
    with Swarm(folder, mosquitto.url) as swarm:
        host = swarm.start("agent", *swarm.folders.values(), "--json")
        assert "sales" in await_log(host, "lost.ics")
        finished(swarm.convener("--timeout", 1))
        done = finished(host)
    assert (done.returncode, by_agent(done).keys()) == (2, swarm.folders.keys() - {"sales"})


def test_an_edit_reloads_only_its_own_agent_and_a_signal_ends_all(swarm):
    host = swarm.start("agent", *swarm.folders.values())
    await_log(host, "connected")
    path = swarm.folders["sales"] / "agent.json"
    stored = json.loads(path.read_text())
    stored["brief"]["person"]["busy"] = []
    path.write_text(json.dumps(stored))
    assert f"sales: reloaded {path.parent}" in await_log(host, "reloaded")
    host.send_signal(signal.SIGTERM)
    done = finished(host)
    assert (done.returncode, "reloaded" in done.stderr) == (130, False)
    assert (path.parent / "audit.json").exists()


@pytest.mark.parametrize(("hard", "code"), [(1024, 0), (16, 1)])
def test_a_host_raises_its_limit_of_open_files_or_says_that_it_cannot(hard, code, swarm):
    def lower_the_limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (10, hard))

    host = swarm.start("agent", *swarm.folders.values(), preexec_fn=lower_the_limit)
    swarm.convener()
    done = finished(host)
    assert (done.returncode, "`ulimit -Hn`" in done.stderr) == (code, code == 1)


@pytest.mark.parametrize("option", [["--broker", "b"], ["--privacy-cap", "x"], ["--search", "x"]])
def test_a_bad_option_is_reported_once(option, folder):
    done = accord("agent", *folder.glob("agents/*"), "--broker", "mqtt://127.0.0.1:9", *option)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
