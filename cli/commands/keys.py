"""`accord keys` prints the fingerprints in a sealed swarm's folder, and pins others."""

import json
import os
import re
from argparse import Namespace

from accord.agents.runtime.folders.folder import KEYS_FILE, own_folder
from accord.agents.runtime.folders.keys import FINGERPRINT, Keys, PinnedKeys
from accord.broker.messages import CONVENER
from accord.cli.exit_codes import ExitCode
from accord.core.errors import InputError
from accord.core.wording import printable, quoted, suggestion


def run(arguments: Namespace) -> ExitCode:
    folder = own_folder(arguments.folder, "convener")
    if not os.path.lexists(folder / KEYS_FILE):
        raise InputError(f"{folder}: has no {KEYS_FILE}; give the folder of a sealed swarm's party")
    keys = Keys.read(folder / KEYS_FILE)
    if arguments.pin:
        PinnedKeys.add(folder, dict(_pin(each, keys) for each in arguments.pin), replaces=True)
    pinned = dict(sorted(PinnedKeys.of(folder).fingerprints.items()))
    own = {} if keys.holder == CONVENER else {keys.holder: keys.identity.fingerprint}
    if arguments.json:
        fields = {"agent": keys.holder or None, "convener": keys.convener, "parties": own | pinned}
        print(json.dumps({"version": keys.version, **fields}, indent=2))
        return ExitCode.OK
    print(f"{keys.convener}  the convener{'' if own else ' (this folder)'}")
    for name, fingerprint in (own | pinned).items():
        print(printable(f"{fingerprint}  {name}{' (this folder)' * (name in own)}"))
    if unseen := [name for name in keys.parties if name not in own | pinned]:
        print(printable(f"Not yet seen: {', '.join(unseen)}"))
    return ExitCode.OK


def _pin(given: str, keys: Keys) -> tuple[str, str]:
    name, _, fingerprint = given.rpartition("=")
    if not (name and re.fullmatch(FINGERPRINT, fingerprint := fingerprint.strip().lower())):
        raise InputError(
            f"--pin {quoted(given)}: expected NAME=FINGERPRINT, as `accord keys` prints it"
        )
    if name == keys.holder:
        raise InputError(f"--pin: {quoted(name)} is this party itself")
    if keys.parties and name not in keys.parties:
        raise InputError(f"--pin: {quoted(name)} is not invited{suggestion(name, keys.parties)}")
    return name, fingerprint
