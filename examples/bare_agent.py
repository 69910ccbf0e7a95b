"""An agent written from docs/reference/protocol.md alone, which imports nothing of Accord.

It solves its own problem by trying every assignment. Run it as:
python examples/bare_agent.py HOST PORT RUN NAME PASSWORD_FILE
"""

import operator
import secrets
import sys
from itertools import product
from pathlib import Path

import msgpack
from paho.mqtt.client import CallbackAPIVersion, Client

DOMAINS = {"x": range(1, 6), "y": range(1, 6)}
COMPARE = {"==": operator.eq, "!=": operator.ne, "<=": operator.le, ">=": operator.ge}
INCARNATION = secrets.randbits(32)


def satisfies_constraints(values):
    return values["x"] + values["y"] == 7 and values["y"] != 5


def breaks(nogood, values):
    return (
        values.keys() >= nogood["mentions"].keys()
        and all(COMPARE[sign](values[name], value) for name, sign, value in nogood["unary"])
        and all(values[left] - values[right] <= most for left, right, most in nogood["differences"])
    )


class Search:
    """One epoch. It resends its whole state after each message, which is wasteful but allowed."""

    def __init__(self, start):
        self.start, self.deciders = start, dict(start["deciders"])
        self.followers = {agent: set(names) for agent, names in start["followers"].items()}
        self.view, self.serials, self.nogoods, self.tags = {}, {}, [], {start["tag"]}
        self.own = dict.fromkeys(DOMAINS.keys() - self.deciders.keys(), 0)
        self.serial = self.obeying = 0

    def receive(self, sender, message):
        match message["kind"]:
            case "poll":
                self.obeying = max(self.obeying, message["serial"])
            case "ok" if message["serial"] > self.serials.get(sender, 0):
                self.serials[sender] = message["serial"]
                self.view |= message["values"]
            case "add-link":
                self.followers.setdefault(sender, set()).update(message["variables"])
            case "nogood":
                self.nogoods.append(message)
                self.tags.update(message["tags"])
                for name in message["mentions"].keys() - DOMAINS.keys():
                    self.deciders[name] = message["mentions"][name][0]

    def messages(self):
        self.serial += 1
        report = {"confirmed": None, "refuted": None, "refused": None, "unrest": 0, "busy": False}
        for name in self.deciders.keys() - self.view.keys():
            yield self.deciders[name][0], "add-link", {"variables": [name]}
        if self.view.keys() >= self.start["deciders"].keys():
            if values := self.solve():
                self.own = {name: values[name] for name in self.own}
                report["confirmed"] = [{name: values[name] for name in DOMAINS}, []]
                for agent, names in self.followers.items():
                    shown = {name: values[name] for name in names}
                    yield agent, "ok", {"serial": self.serial, "values": shown}
            elif self.view:
                yield self.backtrack()
            else:
                report["refuted"] = [*self.tags]
        state = {"serial": self.serial, "obeying": self.obeying, "tally": [0, 0, 0, 0]}
        yield "convener", "report", report | state

    def solve(self):
        for row in [self.own.values(), *product(*(DOMAINS[name] for name in self.own))]:
            values = self.view | dict(zip(self.own, row, strict=True))
            in_domains = all(values[name] in DOMAINS[name] for name in DOMAINS)
            is_allowed = in_domains and satisfies_constraints(values)
            if is_allowed and not any(breaks(nogood, values) for nogood in self.nogoods):
                return values
        return None

    def backtrack(self):
        known = {name: each for nogood in self.nogoods for name, each in nogood["mentions"].items()}
        known |= {name: [self.deciders.get(name), own[0], own[-1]] for name, own in DOMAINS.items()}
        culprit, _ = max((self.deciders[name] for name in self.view), key=lambda peer: peer[1])
        nogood = {
            "unary": [[name, "==", value] for name, value in self.view.items()],
            "differences": [],
            "tags": [*self.tags],
            "mentions": {name: known[name] for name in self.view},
        }
        return culprit, "nogood", nogood


def main(host, port, run, name, password_file):
    client, search = Client(CallbackAPIVersion.VERSION2), None

    def send(to, kind, epoch, fields):
        message = {"version": 1, "kind": kind, "epoch": epoch, **fields}
        client.publish(f"accord/{run}/{name}/{to}/{kind}", msgpack.packb(message))

    def on_message(client, _, packet):
        nonlocal search
        message = msgpack.unpackb(packet.payload)
        kind, epoch = message["kind"], search.start["epoch"] if search else [0, 0]
        if kind == "stop":
            print(message["status"], message["agreed"] and message["agreed"][0])
            send("convener", "bye", message["epoch"], {"final": True, "tally": [0, 0, 0, 0]})
            client.disconnect()
        elif kind == "start" and message["life"] == INCARNATION and message["epoch"] > epoch:
            search = Search(message)
        elif search and message.get("epoch") == epoch:
            search.receive(packet.topic.split("/")[2], message)
            for to, reply_kind, fields in search.messages():
                send(to, reply_kind, epoch, fields)
        elif kind == "poll":
            hello = {"variables": [*DOMAINS], "subjects": [], "disclose": "nogoods"}
            send("convener", "hello", epoch, {"life": INCARNATION, **hello})

    client.username_pw_set(name, Path(password_file).read_text().strip())
    client.on_connect = lambda *_: client.subscribe(f"accord/{run}/+/{name}/+")
    client.on_message = on_message
    client.connect(host, int(port))
    client.loop_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
