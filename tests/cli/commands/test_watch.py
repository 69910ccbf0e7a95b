"""`accord watch` on a real broker."""

import json

import msgpack

from accord.broker.messages import NO_EPOCH, Ok

from support.brokers import listener
from support.commands import finished, started
from support.parties import await_log


def ok(**values):
    return Ok(epoch=NO_EPOCH, serial=1, values=values)


def test_a_run_can_be_followed_as_text_and_as_json_lines(swarm, broker, problem):
    text = swarm.start("watch", swarm.folder, fresh=True)
    data = swarm.start("watch", swarm.folder, "--json", "--agent", "sales", "--kind", "stop")
    for watcher in (text, data):
        await_log(watcher, "connected")
    swarm.other_agents()
    swarm.assert_valid_answer(swarm.convener(), problem)

    line = next(line for line in text.stdout if "convener -> sales: declares" in line)
    assert line.endswith("declares agreement: kickoff = Mon 01 Mar 09:30\n")
    event = json.loads(data.stdout.readline())
    assert (event["run"], event["from"], event["to"]) == (swarm.run, "convener", "sales")
    assert (event["kind"], event["message"]["agreed"][0]) == ("stop", {"kickoff": 19})
    assert f"accord/{swarm.run}/convener/sales/stop" in broker.log.read_text()


def test_a_watcher_outlives_junk_and_leaves_quietly_when_its_reader_does(mosquitto):
    with started("watch", "--broker", mosquitto.url) as watcher, listener(mosquitto) as client:
        await_log(watcher, "connected")
        for topic in ("accord", "accord/r/a/b/ok", "accord/r/%zz//ok"):
            for payload in (b"", b"\xc1", msgpack.packb({"version": 1, "kind": "\x1b"})):
                client.publish(topic, payload)
        client.publish("accord/r/a%1B%0A/b/ok", ok(x=1).payload)
        assert watcher.stdout.readline().endswith(r"a\x1b\n -> b: proposes x = 1" + "\n")
        watcher.stdout.close()
        client.publish("accord/r/a/b/ok", ok(x=2).payload)
        done = finished(watcher)
    assert done.returncode == 1
    assert done.stderr.count("dropped a message") == done.stderr.count("\n") == 9
    assert "\x1b" not in done.stderr
