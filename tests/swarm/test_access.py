"""Passwords, client certificates and the generated ACL."""

import os
import shutil

import pytest

from accord.cli.main import main

from support.brokers import Mosquitto, listener, on_both_brokers
from support.certificates import tls_settings, write_pems
from support.commands import accord
from support.parties import Swarm, await_log, await_message


def test_a_party_reads_only_its_inbox_and_writes_only_as_itself(swarm, broker):
    parties = ["design", "sales", "convener", "watcher"]
    clients = {
        name: swarm.enter_context(listener(broker, "#", swarm.login(name))) for name in parties
    }

    def topic(sender, recipient):
        return f"accord/{swarm.run}/{sender}/{recipient}/ok"

    for name, client in clients.items():
        for sender in parties:
            for recipient in parties:
                client.publish(topic(sender, recipient), name, qos=1).wait_for_publish(30)
    for name, client in clients.items():
        clients["design"].publish(f"accord/{swarm.run}/design/{name}/end")
        await_message(client, f"/{name}/end")
        assert {heard for heard in client.heard if heard[0].endswith("/ok")} == {
            (topic(sender, recipient), sender.encode())
            for sender in parties[:3]
            for recipient in (parties if name == "watcher" else [name])
        }


@pytest.mark.parametrize("command", ["agent", "convene", "watch"])
@on_both_brokers
def test_a_wrong_password_ends_the_wait(command, swarm):
    folder = swarm.folders["sales"] if command == "agent" else swarm.folder
    wrong = {**os.environ, "ACCORD_PASSWORD": "not-the-password"}
    done = accord(command, folder, "--broker", swarm.url, "--wait", "inf", env=wrong)
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1
    assert "wrong password" in done.stderr
    assert "not-the-password" not in done.stderr


def test_an_anonymous_client_is_refused(broker, capsys):
    assert main(["watch", "--broker", broker.url]) == 1
    assert "refused an anonymous client: it wants a password" in capsys.readouterr().err


@on_both_brokers
def test_a_denying_acl_is_an_error(product, swarm, monkeypatch, capsys):
    monkeypatch.setattr("accord.broker.client.probes.ANSWER_SECONDS", 0.2)
    other = ("--username", "design", "--password-file", swarm.folders["design"] / "password")
    other += ("--wait", 0)
    assert main(["agent", *map(str, [swarm.folders["sales"], *other]), "--broker", swarm.url]) == 1
    complaint = {
        "mosquitto": "to user 'design': its ACL seems to deny",
        "rabbitmq": "let user 'design' in and then broke off: its ACL may deny",
    }
    assert complaint[product] in capsys.readouterr().err


@on_both_brokers
def test_a_password_may_be_kept_outside_the_folder(swarm, problem, tmp_path):
    password = swarm.login("design")[1]
    (swarm.folders["design"] / "password").unlink()
    swarm.agent("design", env={**os.environ, "ACCORD_PASSWORD": password})
    kept = shutil.move(swarm.folders["sales"] / "password", tmp_path / "sales")
    swarm.agent("sales", env={**os.environ, "ACCORD_PASSWORD_FILE": str(kept)})
    (tmp_path / "typed").write_text(f"\ufeff{swarm.login('convener')[1]}\r\n")
    (swarm.folder / "convener" / "password").write_text("outdated")
    swarm.assert_valid_answer(swarm.convener("--password-file", tmp_path / "typed"), problem)


def test_a_password_that_stops_working_is_logged_and_tried_again(swarm, broker):
    agent, passwords = swarm.agent("sales"), swarm.folder / "broker" / "passwords"
    await_log(agent, "connected")
    original = passwords.read_text()
    for users, words in [(original.replace("sales:", "x:"), "refused"), (original, "reconnected")]:
        passwords.write_text(users)
        broker.stop()
        broker.start()
        await_log(agent, words)
    assert agent.poll() is None


def test_a_password_in_the_url_is_refused_and_not_echoed(broker, capsys):
    assert main(["watch", "--broker", broker.url.replace("//", "//sales:s3cret@")]) == 2
    assert "s3cret" not in capsys.readouterr().err


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("mosquitto_program")
def test_a_swarm_runs_over_tls_with_client_certificates(folder, problem, tmp_path):
    pems = write_pems(tmp_path)
    options = ["--ca-file", pems / "own-ca", "--cert-file", pems / "own-client"]
    options += ["--key-file", pems / "own-client.key"]
    with (
        Mosquitto.of_swarm(folder, tls_settings(pems, clients=True)) as broker,
        Swarm(folder, broker.url.replace("mqtt:", "mqtts:")) as swarm,
    ):
        swarm.other_agents(*options)
        swarm.assert_valid_answer(swarm.convener(*options), problem)
