"""Writes what an inviter hands out: the shared folders, and one invitation for each party."""

from __future__ import annotations

from pathlib import Path

from accord.agents.runtime.folders.invitation import Invitation
from accord.agents.runtime.folders.writing import new_password
from accord.broker.messages import CONVENER
from accord.broker.sealing.identity import SwarmKeys
from accord.cli.swarm.creating import INVITATIONS, new_run, replace_swarm, shared_files
from accord.cli.swarm.manifest import folder_names
from accord.core.choices import Disclosure
from accord.scenarios.stored import checksum
from accord.scenarios.terms import PublicTerms


def invite(terms: PublicTerms, disclose: Disclosure, out: Path) -> list[Path]:
    """Write over any earlier swarm, and return the invitations."""
    run, parties = new_run(), terms.public_view.agents
    keys, passwords = SwarmKeys(run), {party: new_password() for party in parties}
    files = shared_files(run, terms.public_view, passwords, keys, parties)
    names = {party: f"{INVITATIONS}/{name}.json" for party, name in folder_names(parties).items()}
    convener = keys.identity(CONVENER)
    for own in terms.parties:
        files[names[own.agent]] = Invitation(
            run=run,
            parties=parties,
            disclose=disclose,
            least_disclosure=terms.least_disclosure,
            password=passwords[own.agent],
            swarm_secret=convener.swarm_secret.hex(),
            convener=convener.fingerprint,
            checksum=checksum(data := own.to_data()),
            terms=data,
        ).to_json()
    replace_swarm(out, files)
    return [out / name for name in names.values()]
