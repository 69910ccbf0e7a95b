"""BlocksWorld. Each block that has to move has a timeline with the moments of its moves.

A shortest plan moves no other block, and each of these once or twice: straight to its goal, or
first to the table. So the makespan, two actions a move, is twice the sum of the lengths. It is
one less if the last block is only lifted to uncover another, and may stay in the hand.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

from accord.core.algorithms.timelines.timeline import steps_of
from accord.core.primitives.atoms import Values
from accord.scenarios.kinds.timelines.plan import TimedAction
from accord.scenarios.kinds.timelines.recognition import Instance
from accord.scenarios.kinds.timelines.records import ModelInput, NetworkBuilder

PATTERN = {
    "unstack": "on b b2, clear b, idle | on b b2, clear b, idle | held b, clear b2",
    "stack": "held b, clear b2 | held b, clear b2 | on b b2, clear b, idle",
    "pick up": "down b, clear b, idle | down b, clear b, idle | held b",
    "put down": "held b | held b | down b, clear b, idle",
}
_TABLE = ""


class BlocksInput(ModelInput):
    """`below` has what each block starts on, and `wanted` what some must end on.

    The plan `may_hold` a block at its end, unless the goal is an empty hand too.
    """

    kind: Literal["timelines blocks"] = "timelines blocks"
    below: dict[str, str]
    wanted: tuple[tuple[str, str], ...]
    uncovered: tuple[str, ...]
    may_hold: bool

    @property
    def is_contradictory(self) -> bool:
        """Whether the goal has two places for a block, or two things on top of one."""
        wanted = dict(self.wanted)
        supports = [support for support in wanted.values() if support] + [*self.uncovered]
        return len(wanted) < len(self.wanted) or len(set(supports)) < len(supports)

    def write(self, model: NetworkBuilder) -> None:
        wanted, movers = dict(self.wanted), self.movers()
        if self.is_contradictory:
            model.require("0")
            movers = {}
        above = {support: block for block, support in self.below.items()}
        for block, n in movers.items():
            length = model.length(f"h{n}", 1, 2 if wanted.get(block) else 1)
            model.timeline(f"when{n}", range(2 * len(movers)), length)
            model.require(f"h{n} == 1 or when{n}[0] < when{n}[1]")
            model.variable(f"last{n}", range(2 * len(movers)))
            model.require(f"last{n} == when{n}[-1] and when{n}[0] <= last{n}")
        for block, n in movers.items():
            if self.below[block] in movers:
                model.require(f"when{n}[0] < when{movers[self.below[block]]}[0]")
            if goal := wanted.get(block):
                if goal in movers:
                    model.require(f"last{movers[goal]} < last{n}")
                if goal in above:
                    model.require(f"when{movers[above[goal]]}[0] < last{n}")
        end = f"2 * sum([{', '.join(f'h{n}' for n in movers.values())}])"
        if lids := [movers[block] for block in movers if self.may_stay_in_hand(block)]:
            is_last = (
                " and ".join(["1", *(f"last{m} < last{n}" for m in movers.values() if m != n)])
                for n in lids
            )
            end += f" - {model.variable('holding', [0, 1])}"
            model.require(f"not holding or {' or '.join(is_last)}")
        model.ends.append(end)

    def timed_actions(self, values: Values) -> Iterator[TimedAction]:
        moves = sorted(
            (when, block, when == values[f"last{n}"])
            for block, n in self.movers().items()
            for when in steps_of(f"when{n}", f"h{n}", values)
        )
        return self.carried_out([move[1:] for move in moves], bool(values.get("holding")))

    def carried_out(self, moves: Sequence[tuple[str, bool]], holds: bool) -> Iterator[TimedAction]:
        """Each move has a block, and whether that goes to its goal rather than to the table."""
        below, wanted, verbs = dict(self.below), dict(self.wanted), self.verbs
        for count, (block, is_final) in enumerate(moves):
            goal = wanted.get(block, _TABLE) if is_final else _TABLE
            origin, below[block] = below[block], goal
            yield TimedAction(
                2 * count, verbs["unstack" if origin else "pick up"](b=block, b2=origin)
            )
            if count + 1 < len(moves) or not holds:
                yield TimedAction(
                    2 * count + 1, verbs["stack" if goal else "put down"](b=block, b2=goal)
                )

    def may_stay_in_hand(self, block: str) -> bool:
        named = {*self.uncovered, *(each for pair in self.wanted for each in pair)}
        return self.may_hold and self.below[block] in self.uncovered and block not in named

    def movers(self) -> dict[str, int]:
        """Those that are in the wrong place or in the way, and all above them, numbered."""
        wanted = dict(self.wanted)
        needed = {*wanted.values(), *self.uncovered} - {_TABLE}
        movers = [
            block
            for block, support in self.below.items()
            if support in self.uncovered
            or (wanted[block] != support if block in wanted else support in needed)
        ]
        for mover in movers:
            movers += [b for b, under in self.below.items() if under == mover and b not in movers]
        return {block: number for number, block in enumerate(movers)}


def agent_inputs(instance: Instance, agents: int | None) -> list[BlocksInput]:
    if instance.scale:
        raise instance.refusal("takes no durations")
    blocks = instance.objects["b"]
    places = [(b, under) for b, under in instance.facts("on")]
    places += [(b, _TABLE) for (b,) in instance.facts("down")]
    below = dict(places)
    tops = set(blocks) - set(below.values())
    stacked: list[str] = []
    for block in tops:
        while block in below and len(stacked) <= len(blocks):
            stacked.append(block)
            block = below[block]
    are_towers = len(places) == len(blocks) and sorted(stacked) == sorted(blocks)
    if not are_towers or tops != {block for (block,) in instance.facts("clear")}:
        raise instance.refusal("needs the blocks to start in towers, with just their tops clear")
    if instance.facts("held") or not instance.facts("idle"):
        raise instance.refusal("needs the hand to start empty")
    goals = instance.goals("on", "down", "clear", "idle")
    atoms = [atom for atom, _ in goals]
    hand = BlocksInput(
        agent="hand",
        rank=0,
        goals=tuple(str(literal) for _, literal in goals),
        verbs=instance.verbs,
        scale=None,
        below=below,
        wanted=tuple((a[1], (*a, _TABLE)[2]) for a in atoms if a[0] in ("on", "down")),
        uncovered=tuple(atom[1] for atom in atoms if atom[0] == "clear"),
        may_hold=all(atom[0] != "idle" for atom in atoms),
    )
    return [hand]
