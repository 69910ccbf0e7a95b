"""Who does what in the blind choice of each shared variable.

The two shufflers are holders, since they learn the value anyway. The chooser sees the totals, and
a holder could tell more from those than an outsider. So it is a holder only if all agents are.
The convener takes no role, because whoever runs it usually runs the broker and an agent too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from types import MappingProxyType

from accord.agents.priority import holders_of
from accord.broker.messages import Committee

LEAST_AGENTS = 3


# Up to so many holders with guards are simply all asked.
_FEW_GUARDED = 3

Guards = Mapping[str, Mapping[str, tuple[str, int]]]
"""Those of each agent's hello."""


def committees_of(
    holdings: Mapping[str, Sequence[str]], guards: Guards = MappingProxyType({})
) -> dict[str, Committee]:
    """Variables with more holders are harder to place, and so come first. Guards follow them."""
    agents = list(holdings)
    seats = {agent: seat for seat, agent in enumerate(agents)}
    shared = {name: held for name, held in holders_of(holdings).items() if len(held) > 1}
    guarded = _guarded_holders(shared, guards)

    def urgency(name: str) -> tuple[int, bool]:
        guard, cues = guarded.get(name, (None, {}))
        return len(cues) - len(shared[name]), guard == name

    led: Counter[str] = Counter()
    committees = {}
    for place, name in enumerate(sorted(shared, key=urgency)):
        guard, cues = guarded.get(name, (None, {}))
        always = sorted((agent for agent in shared[name] if agent not in cues), key=led.__getitem__)
        holders = (*always, *cues)
        led[leader := holders[0]] += 1
        following = (agents[(seats[leader] + step) % len(agents)] for step in range(1, len(agents)))
        held = set(holders)
        chooser = next((agent for agent in following if agent not in held), None) or holders[-1]
        committees[name] = Committee(place, holders, chooser, guard, tuple(cues.values()))
    return committees


def _guarded_holders(
    shared: Mapping[str, Sequence[str]], guards: Guards
) -> dict[str, tuple[str, dict[str, int]]]:
    """For each variable, its guard and the holders' cues, if two others can follow the guard."""
    cues: dict[tuple[str, str], dict[str, int]] = {}
    for agent, own in guards.items():
        for name, (guard, value) in own.items():
            for each in name, guard:
                cues.setdefault((each, guard), {})[agent] = value
    return {
        name: (guard, own)
        for (name, guard), own in cues.items()
        if _FEW_GUARDED < len(own) <= len(held := set(shared.get(name, ()))) - 2
        and own.keys() <= held <= set(shared.get(guard, ()))
    }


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
