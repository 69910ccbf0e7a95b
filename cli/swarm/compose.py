"""The compose file of a swarm folder, in the syntax that Compose 1.29 and later all read."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

import yaml

_HEADER = """\
# Written by `accord split`. Each container sees its own folder alone.
#
# Build the image once, in a clone of Accord:  docker build --tag localhost/accord .
# Run the swarm and print its answer:          docker compose up convener
# Read the conversation:                       docker compose logs watcher
# Remove the containers:                       docker compose down --volumes
#
# ACCORD_IMAGE and ACCORD_BROKER_IMAGE name other images.

"""

# Under `localhost`, a missing image is never fetched from a public registry.
_ACCORD_IMAGE = "${ACCORD_IMAGE:-localhost/accord}"
# Mosquitto 2.1 deprecates the password and ACL files, so the minor version is pinned.
_BROKER_IMAGE = "${ACCORD_BROKER_IMAGE:-eclipse-mosquitto:2.0}"
_FIRST_BROKER_IMAGE = "${ACCORD_BROKER_IMAGE:-eclipse-mosquitto:2}"
_MOUNT_POINT = "/party"

# A service's name is also a host name, and part of its container's.
_LONGEST_SLUG = 30


def compose_file(folders: Mapping[str, Sequence[str] | None], owner: tuple[int, int]) -> str:
    """`folders` are the agents' under `agents/`, each with its `remote_access`.

    Containers run as `owner`, a user and a group. Only an agent that fetches has a way out.
    Nothing restarts by itself: a party's exit code is the verdict, so a policy would loop on it.
    """

    def party(command: str, folder: str, after: str) -> dict[str, object]:
        return {
            "image": _ACCORD_IMAGE,
            "command": [command, _MOUNT_POINT, "--broker", "mqtt://broker"],
            **_confined(folder, owner),
            "depends_on": {after: {"condition": "service_healthy"}},
        }

    agents = {
        name: party("agent", f"agents/{folder}", after="watcher") | _access(folders[folder])
        for name, folder in zip(_service_names(folders), folders, strict=True)
    }
    # The image's own health check tells whether a party is connected. Agents wait for this one.
    watcher = party("watch", "watcher", after="broker") | {"healthcheck": {"interval": "2s"}}
    convener = party("convene", "convener", after="watcher") | {"depends_on": list(agents)}
    networks: dict[str, object] = {"default": {"internal": True}}
    if any(each is not None for each in folders.values()):
        networks["outside"] = {}
    document = {
        "services": {"broker": _broker(owner), "watcher": watcher, **agents, "convener": convener},
        "networks": networks,
    }
    return _HEADER + yaml.safe_dump(
        document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=200
    )


def upgraded(text: str) -> str:
    """A compose file that an earlier release wrote, as this release would write it."""
    return text.replace(_FIRST_BROKER_IMAGE, _BROKER_IMAGE)


def _access(variables: Sequence[str] | None) -> dict[str, object]:
    """A variable without a value is taken from whoever runs Compose."""
    if variables is None:
        return {}
    return {
        "networks": ["default", "outside"],
        **({"environment": [*variables]} if variables else {}),
    }


def _broker(owner: tuple[int, int]) -> dict[str, object]:
    # A socket that listens on port 1883. Connecting to it instead would clutter the log.
    listening = ["CMD", "grep", "-q", ":075B 00000000:0000 0A", "/proc/net/tcp"]
    return {
        "image": _BROKER_IMAGE,
        "command": ["mosquitto", "-c", "mosquitto.conf"],
        "working_dir": _MOUNT_POINT,
        **_confined("broker", owner),
        "healthcheck": {"test": listening, "interval": "2s", "start_period": "60s"},
    }


def _confined(folder: str, owner: tuple[int, int]) -> dict[str, object]:
    source = f"./{folder}".replace("$", "$$")  # Compose would substitute a variable
    return {
        "volumes": [{"type": "bind", "source": source, "target": _MOUNT_POINT, "read_only": True}],
        "user": f"{owner[0]}:{owner[1]}",
        "read_only": True,
        "cap_drop": ["ALL"],
        "security_opt": ["no-new-privileges:true"],
    }


def _service_names(folders: Iterable[str]) -> Iterator[str]:
    taken = set()
    for folder in folders:
        letters = unicodedata.normalize("NFKD", folder).encode("ascii", "ignore").decode().lower()
        name = plain = "-".join(["agent", *re.findall(r"[a-z0-9]+", letters[:_LONGEST_SLUG])])
        copies = 1
        while name in taken:
            copies += 1
            name = f"{plain}-{copies}"
        taken.add(name)
        yield name
