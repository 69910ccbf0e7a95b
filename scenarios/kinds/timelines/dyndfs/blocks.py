"""BlocksWorld. All timelines have one length, and each step moves a block.

`move` is the block, and `final` says whether it goes to its goal or waits on the table. Each block
that has to move has timelines that say whether it was `lifted` and is `placed`, and moves once or
`twice`. As in the paper, necessary moves are forced, and moves whose order is free come in the
order of the blocks' numbers. So the search decides only which blocks move twice.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from accord.core.algorithms.timelines.dyndfs import Strategy, ending
from accord.core.algorithms.timelines.extension import Extension
from accord.core.algorithms.timelines.timeline import step_name, steps_of
from accord.core.primitives.atoms import Values
from accord.core.solver.facts import Fact
from accord.scenarios.kinds.timelines.blocks import BlocksInput
from accord.scenarios.kinds.timelines.dyndfs.formulation import Formulation
from accord.scenarios.kinds.timelines.plan import TimedAction
from accord.scenarios.kinds.timelines.records import NetworkBuilder, before


class Blocks:
    def __init__(self, hand: BlocksInput) -> None:
        self._hand, self._wanted = hand, dict(hand.wanted)
        self._above = {support: block for block, support in hand.below.items() if support}
        self._movers = movers = hand.movers()
        # No move waits for such a block, so it can come last and stay in the hand.
        lids = [b for b in movers if hand.may_stay_in_hand(b) and hand.below[b] not in movers]
        self._held = lids[:1]
        self._obstacles = {block: self._in_the_way_of(block) for block in movers}
        others = (block for block in movers if block not in self._held)
        self._blocks = sorted(others, key=lambda block: block not in self._obstacles[block])

    def formulation(self) -> Formulation:
        hand, count = self._hand, len(self._blocks)
        model = NetworkBuilder(hand.agent)
        model.length("h", 0, 2 * count)
        model.timeline("move", range(count or 1), "h")
        model.timeline("final", [0, 1], "h")
        for n, block in enumerate(self._blocks):
            model.variable(f"twice{n}", [0, 1] if self._wanted.get(block) else [0])
            model.timeline(f"lifted{n}", [0, 1], "h")
            model.timeline(f"placed{n}", [0, 1], "h")
        if hand.is_contradictory or any(b in self._supports_of(b) for b in self._blocks):
            model.require("0")
        else:
            for n in range(count):
                self._write_block(model, n)
            self._write_deadlocks(model)
        moves = " + ".join([str(count), *(f"twice{n}" for n in range(count))])
        model.ends.append(f"2 * ({moves}) + {len(self._held)}")
        strategy = Strategy(_next_move, first_steps=2 * count or 1)
        return Formulation(model.network(0, hand.goals), strategy, self._timed_actions)

    def _write_block(self, model: NetworkBuilder, n: int) -> None:
        block, goal = self._blocks[n], self._wanted.get(self._blocks[n], "")
        lifted, placed = before(f"lifted{n}", 0), before(f"placed{n}", 0)
        is_clear = self._was("lifted", self._above.get(block))
        has_room = f"{self._was('placed', goal)} and {self._was('lifted', self._above.get(goal))}"
        can_end = f"not {placed} and {is_clear} and {has_room}"
        can_wait = f"not {lifted} and {is_clear} and twice{n}"
        for claim in (
            f"lifted{n}[i] == ({lifted} or move[i] == {n})",
            f"placed{n}[i] == ({placed} or move[i] == {n} and final[i])",
            f"move[i] != {n} or not final[i] or {can_end} and {lifted} == twice{n}",
            f"move[i] != {n} or final[i] or {can_wait}",
            f"not ({can_end}) or final[i] and move[i] <= {n}",
            f"not ({can_wait}) or final[i] or move[i] <= {n}",
        ):
            model.always("h", claim)
        model.require(f"placed{n}[-1]")

    def _was(self, state: str, block: str | None) -> str:
        """A block that does not move is in its place, and in nobody's way."""
        return before(f"{state}{self._blocks.index(block)}", 0) if block in self._blocks else "1"

    def _write_deadlocks(self, model: NetworkBuilder) -> None:
        """Redundant: of blocks that are in each other's way, one must wait on the table."""
        for n, block in enumerate(self._blocks):
            if block in self._obstacles[block]:
                model.require(f"twice{n}")
        free = [(n, b) for n, b in enumerate(self._blocks) if b not in self._obstacles[b]]
        for (n, one), (m, other) in combinations(free, 2):
            if one in self._obstacles[other] and other in self._obstacles[one]:
                model.require(f"twice{n} or twice{m}")

    def _supports_of(self, block: str) -> list[str]:
        """Those that it must end above, down to the first that does not move."""
        supports: list[str] = []
        while block in self._movers and (block := self._wanted.get(block, "")):
            if block in supports:
                break
            supports.append(block)
        return supports

    def _in_the_way_of(self, block: str) -> set[str]:
        """The blocks that are lifted before this one comes to its goal, itself if it must wait."""
        supports = self._supports_of(block)
        obstacles = {support for support in supports if support in self._movers}
        for support in supports:
            while support := self._above.get(support, ""):
                obstacles.add(support)
        return obstacles

    def _timed_actions(self, values: Values) -> Iterator[TimedAction]:
        steps = zip(steps_of("move", "h", values), steps_of("final", "h", values), strict=True)
        moves = [(self._blocks[n], bool(is_final)) for n, is_final in steps]
        return self._hand.carried_out([*moves, *((b, True) for b in self._held)], bool(self._held))


def _next_move(extension: Extension) -> Fact | None:
    """Only the last step can be undecided, since the network grows only when none is."""
    if size := extension.size("h"):
        move = extension.variables[step_name("move", size - 1)]
        if move.size > 1:
            return move.equal_to(move.min)
    return ending(extension, "h")
