"""One party's actions in order, with the others' steps that each must wait for.

Two agents' actions keep their order if one sets a public fact that the other reads or sets. Each
action then finds its facts as they are in the plan, in any order that respects the waits. It is
enough to wait for whoever set the fact last and, before setting it, for all who read it since.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypedDict

from accord.core.algorithms.strips.naming import Use, timed_actions_in, uses_in
from accord.core.primitives.atoms import Values
from accord.core.wording import printable


class Wait(TypedDict):
    """The `agent` must have taken all its actions up to and including this `step`.

    They bring about the `facts`, and may rely on the `needed` ones, which the waiting action sets.
    """

    agent: str
    step: int
    facts: list[str]
    needed: list[str]


class OwnAction(TypedDict):
    step: int
    action: str
    waits_for: list[Wait]


def own_actions(values: Values, agent: str, agents: Sequence[str]) -> list[OwnAction]:
    """Only the last action of a step can be public, and so have to wait."""
    waits: defaultdict[int, dict[int, Wait]] = defaultdict(dict)
    for step, earlier in _dependencies(values, 1 + agents.index(agent)):
        blank = Wait(agent=agents[earlier.agent - 1], step=0, facts=[], needed=[])
        wait = waits[step].setdefault(earlier.agent, blank)
        wait["step"] = max(wait["step"], earlier.step)
        if earlier.new_truth is not None:
            wait["facts"].append(earlier.fact if earlier.new_truth else f"(not {earlier.fact})")
        elif earlier.fact not in wait["needed"]:
            wait["needed"].append(earlier.fact)
    actions = []
    for each in reversed(timed_actions_in(values)):
        waits_for = [wait for _, wait in sorted(waits.pop(each.step, {}).items())]
        actions.append(OwnAction(step=each.step, action=each.action, waits_for=waits_for))
    return actions[::-1]


def listing(actions: Sequence[OwnAction]) -> str:
    lines = []
    for action in actions:
        lines.append(f"step {action['step']}: {action['action']}")
        lines += (f"  {_sentence(wait)}" for wait in action["waits_for"])
    return "\n".join(map(printable, lines)) or "This agent has nothing to do."


def _dependencies(values: Values, number: int) -> Iterator[tuple[int, Use]]:
    """The steps of one agent, each with the others' uses of a fact that must come before it."""
    recent: defaultdict[str, list[Use]] = defaultdict(list)
    # Within a step, the agent's own use comes first, so that it waits for nothing of that step.
    for use in sorted(uses_in(values), key=lambda u: (u.step, u.agent != number, u.fact)):
        sets = use.new_truth is not None
        if use.agent == number:
            for earlier in recent[use.fact]:
                if earlier.agent != number and (sets or earlier.new_truth is not None):
                    yield use.step, earlier
        if sets:
            recent[use.fact] = [each for each in recent[use.fact] if each.step == use.step]
        recent[use.fact].append(use)


def _sentence(wait: Wait) -> str:
    reasons = [
        f"{verb} {' '.join(facts)}"
        for verb, facts in [("brings about", wait["facts"]), ("may need", wait["needed"])]
        if facts
    ]
    return f"waits for step {wait['step']} of {wait['agent']}, who {' and '.join(reasons)}"
