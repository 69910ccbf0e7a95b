"""Invited swarms: small problems divided into terms and entries, and their parties as processes."""

import json

from accord.cli.main import main

from support.parties import Swarm

BUSY = {
    "design": ["2027-03-01T09:00/11:00", "2027-03-01T14:07/17:00"],
    "finance": ["2027-03-01T11:00/12:00"],
    "sales": ["2027-03-01T09:00/09:37"],
}
_WEEK = {
    "kind": "meetings",
    "window": {"from": "2027-03-01", "to": "2027-03-01"},
    "meetings": {
        "kickoff": {"duration": "1h", "attendees": list(BUSY)},
        "forecast": {"duration": "2h", "attendees": ["finance", "sales"]},
    },
}
_SHARED = {"mill": {"flour": "0..9"}, "bakery": {"bread": "0..9"}, "shop": {}}
_OWN = {
    "mill": {"variables": {"grain": "0..7"}, "constraints": ["flour == grain"]},
    "bakery": {"constraints": ["bread + 1 == flour"]},
    "shop": {"constraints": ["bread % 3 == 0", "bread > 3"]},
}
_SHOP = {
    "kind": "schedule",
    "jobs": {
        job: [{"uses": machine, "duration": duration} for machine, duration in route.items()]
        for job, route in [
            ("frame", {"saw": 3, "drill": 2, "paint": 2}),
            ("shelf", {"drill": 1, "saw": 2, "paint": 4}),
        ]
    },
}
_MACHINES = {"saw": {"downtime": [{"from": 0, "to": 2}]}, "drill": {}, "paint": {"capacity": 2}}
_ROUTES = {"a": {"start": [0, 0], "goal": [2, 0]}, "b": {"start": [2, 0], "goal": [0, 0]}}

# The document without its parties, their key, their public entries and their own.
PROBLEMS = {
    "meetings": (_WEEK, "people", {n: {} for n in BUSY}, {n: {"busy": b} for n, b in BUSY.items()}),
    "constraints": (
        {"kind": "constraints"},
        "agents",
        {name: {"variables": shared} for name, shared in _SHARED.items()},
        {
            name: own | {"variables": _SHARED[name] | own.get("variables", {})}
            for name, own in _OWN.items()
        },
    ),
    "schedule": (_SHOP, "resources", {name: {} for name in _MACHINES}, _MACHINES),
    "robots": ({"kind": "robots", "map": ["...", "..."]}, "robots", {"a": {}, "b": {}}, _ROUTES),
}


def invite(folder, kind="meetings", *options):
    """Write `terms.json`, `whole.json` and each party's `NAME.json`, and return the swarm."""
    document, key, public, own = PROBLEMS[kind]
    files = {"terms": document | {key: public}, "whole": document | {key: own}, **own}
    for name, content in files.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    assert (
        main(["invite", str(folder / "terms.json"), "--out", str(folder / "swarm"), *options]) == 0
    )
    return folder / "swarm"


def joining(swarm, name, out=None):
    """The arguments with which a party joins."""
    home = swarm.parent
    invitation, data = swarm / "invitations" / f"{name}.json", home / f"{name}.json"
    return ["join", str(invitation), "--data", str(data), "--out", str(out or home / name)]


class InvitedSwarm(Swarm):
    def __init__(self, folder, url):
        super().__init__(folder, url)
        names = sorted(path.stem for path in folder.glob("invitations/*.json"))
        self.folders = {name: folder.parent / name for name in names}
        self.whole = folder.parent / "whole.json"

    def join(self, name, *arguments):
        self.agents[name] = self.start(*joining(self.folder, name), "--json", *arguments)
        return self.agents[name]

    def others_join(self, *arguments):
        for name in self.folders.keys() - self.agents.keys():
            self.join(name, *arguments)
