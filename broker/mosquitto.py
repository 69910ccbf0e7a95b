"""Configuration files for Mosquitto."""

import base64
import hashlib
import secrets
from collections.abc import Iterable, Mapping

from accord.broker import topics
from accord.broker.messages import CONVENER, MAX_MESSAGE_BYTES, WATCHER

SWARM_FILES = ("mosquitto.conf", "passwords", "acl")

# This is Mosquitto's default. Generated passwords are too long to guess at any speed.
_HASH_ROUNDS = 101

# Without TCP_NODELAY a round trip waits for a delayed acknowledgement. Past its queue limit
# Mosquitto drops messages silently, and each loss costs a pause until the swarm resends.
_TUNING = f"""\
set_tcp_nodelay true
max_queued_messages 100000
max_packet_size {MAX_MESSAGE_BYTES + 65_536}
persistence false
"""


def private_configuration(host: str, port: int) -> str:
    """The configuration of the embedded broker, whose log is read only until it has started."""
    logging = "log_dest stderr\nlog_type error\nlog_type information\nconnection_messages false\n"
    return f"listener {port} {host}\nallow_anonymous true\n{_TUNING}{logging}"


def swarm_files(run: str, agents: Iterable[str], passwords: Mapping[str, str]) -> dict[str, str]:
    """The files of a broker that admits one swarm, by name. `passwords` are by node name."""
    configuration = (
        "# Start Mosquitto in this folder, as the owner of its files: mosquitto -c mosquitto.conf\n"
        "listener 1883\n"
        "allow_anonymous false\n"
        "password_file passwords\n"
        "acl_file acl\n"
        f"{_TUNING}"
        "# Some versions buffer stdout, so that the log would lack its last lines.\n"
        "log_dest stderr\n"
        "# Only this level logs topics, which name each message's sender, recipient and kind.\n"
        "log_type all\n"
    )
    users = "".join(f"{topics.level(name)}:{_hashed(word)}\n" for name, word in passwords.items())
    return dict(zip(SWARM_FILES, (configuration, users, _access_list(run, agents)), strict=True))


def _access_list(run: str, agents: Iterable[str]) -> str:
    """Each party writes under its own name and reads its own inbox. The watcher only reads."""
    parties = (
        f"user {topics.level(name)}\n"
        f"topic write {topics.outbox(run, name)}\n"
        f"topic read {topics.inbox(run, name)}\n\n"
        for name in (CONVENER, *agents)
    )
    return (
        f"{''.join(parties)}user {topics.level(WATCHER)}\n"
        f"topic read {topics.whole_run(run)}\n"
        f"topic readwrite {topics.probe(topics.ANY_RUN, WATCHER)}\n"
    )


def _hashed(password: str) -> str:
    """As `mosquitto_passwd` writes it."""
    salt = secrets.token_bytes(12)
    digest = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, _HASH_ROUNDS)
    return (
        f"$7${_HASH_ROUNDS}${base64.b64encode(salt).decode()}${base64.b64encode(digest).decode()}"
    )
