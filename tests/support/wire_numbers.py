"""Where the numbers are in each kind of message, and how to put others in their place."""

from contextlib import suppress

import msgpack
import msgspec

from accord.broker.messages import MESSAGES, MalformedMessageError, decode

KINDS = dict(MESSAGES)
FIRST_KINDS = {
    *("ok", "nogood", "add-link", "prune", "ask", "quote", "move", "baton", "terms", "proposal"),
    *("poll", "hello", "grow", "offer", "start", "report", "failed", "stop", "bye"),
    *("notice", "standing"),
}
"""Those that the first release knows."""
ANY = "*"

EDGES = [
    *(sign * size for sign in (1, -1) for size in (0, 1, 10**9, 10**9 + 1, 2 * 10**9 + 1, 2**62)),
    *(99_999, 100_000, 2**63 - 1, 1 - 2**63, 2**64 - 1),
    *(sign * size for sign in (1, -1) for size in (5e-324, 1e12, 1e99, 1e150, 1.7e308)),
]

_EPOCH, _TALLY, _PEER = [1, 1], [0, 0, 0, 0], ["a", 0]
_HELLO = {
    "life": 1,
    "past_lives": [1],
    "variables": ["x"],
    "subjects": [],
    "tiers": [["sum", [0, 10**9]]],
    "disclose": "domains",
    "priority": 0,
    "sizes": [1],
    "guards": {"x": ["x", 0]},
}
_FIELDS = {
    "reopen": {"variable": "x", "revision": 1},
    "call": {"variable": "x", "sealed": b""},
    "share": {"variable": "x", "sealed": b""},
    "shuffled": {"leader": "a", "sealed": b""},
    "pick": {"sealed": b""},
    "chosen": {"variable": "x", "revision": 1, "sealed": b""},
    "query": {"candidate": 1},
    "reply": {"values": {"x": 0}},
    "ok": {"values": {"x": 0}},
    "nogood": {
        "unary": [["x", "==", 0]],
        "differences": [["x", "x", 0]],
        "mentions": {"x": [_PEER, -(10**9), 10**9]},
    },
    "add-link": {"variables": []},
    "prune": {"domains": {"x": [[0, 1]]}},
    "ask": {"candidates": {"x": [[0, 1]]}},
    "quote": {"hard": {"x": [0]}, "soft": {"x": [0.0]}},
    "move": {"settings": {"x": [0, 0, 0]}},
    "baton": {"lane": 0, "hop": 0, "posts": [[0, 0, "", b""]], "sealed": [[0, 0, 0, "", b""]]},
    "batch": {"number": 1, "acknowledged": 0},
    "terms": {"domains": {"x": [[0, 1]]}, "constraints": [], "values": {"x": 0}},
    "proposal": {"obeying": 0, "values": {"x": 0}},
    "poll": {"ceiling": 0, "targets": [0], "heat": 0.0, "pricing": [1, 1.0, 0.0]},
    "assume": {"atoms": [["x", "==", 0]]},
    "bid": {"obeying": 1, "round": 1, "values": {"x": 0}, "minds": {"x": [0]}},
    "prices": {"obeying": 1, "round": 1, "prices": {"x": [0]}, "pulls": {"x": [0, 0]}},
    "trial": {"obeying": 1},
    "util": {"case": 0, "sealed": b""},
    "decision": {"case": 0, "is_last": True, "sealed": None},
    "hello": _HELLO,
    "grow": {"stage": 1, "has_specialists": False},
    "offer": {"life": 1, "stage": 1, "hello": {"epoch": _EPOCH, **_HELLO}},
    "start": {
        "life": 1,
        "algorithm": "abt",
        "disclose": "domains",
        "rank": 0,
        "tag": 1,
        "deciders": {"x": _PEER},
        "followers": {},
        "standing_tags": [1],
        "scales": [1.0],
        "budgets": [[0, "x", []]],
        "ranges": {"x": [0, 1]},
        "values": {"x": 0},
        "holders": {"x": [_PEER]},
        "ring": [_EPOCH, 1, 0, "a", "a"],
        "mesh": [_EPOCH, "a", [], []],
        "committees": {"x": [0, ["a", "b"], "c", "x", [0]]},
        "branch": [None, [], {}, {"0": []}, {}, {"0": 1}, {}, {"x": 1}, 1],
        "dual": [_EPOCH, 1, 0],
    },
    "report": {
        "obeying": 0,
        "confirmed": [{"x": 0}, [0]],
        "refuted": [1],
        "refused": 0,
        "unrest": 0,
        "busy": False,
        "floor": 0,
        "dead_end": [["x", "==", 0]],
        "revisions": [{"x": 1}, [1]],
        "contention": [{"x": 1}, None],
    },
    "failed": {"cause": ""},
    "stop": {"life": 1, "status": "solved", "agreed": [{"x": 0}, [0]]},
    "bye": {"final": True, "sent": {"ok": 1}},
    "notice": {},
    "standing": {
        "status": "solved",
        "is_verdict": False,
        "values": {"x": 0},
        "costs": [0],
        "bounds": [0],
    },
}


def example(kind):
    """The fields of a message that has a number wherever one can be."""
    common = {
        "version": 1,
        "kind": kind,
        "epoch": _EPOCH,
        "serial": 1,
        "tags": [1],
        "tally": _TALLY,
    }
    return msgpack.unpackb(decode(msgpack.packb(common | _FIELDS[kind])).payload)


def places_in(kind):
    """The path to each number that the message's type has room for."""
    schema = msgspec.json.schema(KINDS[kind])

    def below(node, path):
        if reference := node.get("$ref"):
            node = schema["$defs"][reference.rpartition("/")[2]]
        if node.get("type") in ("integer", "number"):
            yield path
        steps = [*node.get("properties", {}).items(), *enumerate(node.get("prefixItems", ()))]
        steps += [(ANY, node.get(key)) for key in ("items", "additionalProperties")]
        for step, inner in steps:
            yield from below(inner, (*path, step)) if isinstance(inner, dict) else ()
        for option in node.get("anyOf", ()):
            yield from below(option, path)

    return list(below(schema, ()))


def replaced(data, path, number):
    """With the number at every place that fits the path."""
    if not path or data is None:
        return data if path else number
    pairs = data.items() if isinstance(data, dict) else enumerate(data)
    new = {k: replaced(v, path[1:], number) if path[0] in (k, ANY) else v for k, v in pairs}
    return new if isinstance(data, dict) else list(new.values())


def accepted(fields):
    with suppress(MalformedMessageError):
        return decode(msgpack.packb(fields))
    return None
