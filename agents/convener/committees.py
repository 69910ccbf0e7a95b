"""Who does what in the blind choice of each shared variable.

The two shufflers are holders, since they learn the value anyway. The chooser sees the totals, and
a holder could tell more from those than an outsider. So it is a holder only if all agents are.
The convener takes no role, because whoever runs it usually runs the broker and an agent too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from accord.agents.priority import holders_of
from accord.broker.messages import Committee

LEAST_AGENTS = 3


def committees_of(holdings: Mapping[str, Sequence[str]]) -> dict[str, Committee]:
    """Variables with more holders are harder to place, and so come first."""
    agents = list(holdings)
    seats = {agent: seat for seat, agent in enumerate(agents)}
    shared = {name: held for name, held in holders_of(holdings).items() if len(held) > 1}
    led: Counter[str] = Counter()
    committees = {}
    for place, name in enumerate(sorted(shared, key=lambda name: -len(shared[name]))):
        leader, partner, *others = sorted(shared[name], key=led.__getitem__)
        led[leader] += 1
        following = (agents[(seats[leader] + step) % len(agents)] for step in range(1, len(agents)))
        held = set(shared[name])
        chooser = next((agent for agent in following if agent not in held), None) or others[-1]
        committees[name] = Committee(place, (leader, partner, *others), chooser)
    return committees


def contacts_of(committees: Mapping[str, Committee]) -> dict[str, set[str]]:
    """For each agent, those with whom it needs a key."""
    contacts: dict[str, set[str]] = {}
    for committee in committees.values():
        everyone = {*committee.holders, committee.chooser}
        for shuffler in committee.holders[:2]:
            contacts.setdefault(shuffler, set()).update(everyone - {shuffler})
            for other in everyone - {shuffler}:
                contacts.setdefault(other, set()).add(shuffler)
    return contacts
