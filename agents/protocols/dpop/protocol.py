"""DPOP (Petcu and Faltings, 2005): dynamic programming along a tree of agents.

The convener arranges the tree (`convener/pseudo_tree.py`). An agent's *separator* is the variables
that its branch shares with the rest. Once it has its children's tables, it joins them with its own,
eliminates the variables that nobody above it needs, and sends its parent the least cost of its
branch at each combination of the separator's values. The root so learns the optimum. The values
then go down the tree, and each agent adds the best of those that it has eliminated.

If the tables would be too large, some variables are cut, and this is done once for each case. The
root keeps the least cost so far, and sends values down only for a better one. After the last case,
that cost is a lower bound, or there is none and the problem is refuted.

It settles the first tier. Its tables ignore budgets and nogoods, so its proofs rest on the agents'
own constraints alone.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from accord.agents.local_solver import LocalSolution, LocalSolver
from accord.agents.protocols.dpop.policy import DpopPolicy
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.broker.messages import Contention, Decision, MalformedMessageError, PeerMessage, Util

if TYPE_CHECKING:
    from accord.core.algorithms.elimination import Elimination, Factor

# Unless the user has asked for DPOP, an agent declines a table that takes more engine calls.
_QUICK_ENGINE_CALLS = 256


class Dpop(Protocol):
    turn = "eliminate"
    disclosure = "domains"
    messages = (Util, Decision)
    policy = DpopPolicy
    command, activity = "eliminate variables", "eliminating variables"

    wake_at = 0.0

    def __init__(self, context: Context) -> None:
        from accord.agents.protocols.dpop.branch import Tables  # these load numpy
        from accord.agents.protocols.dpop.own_table import OwnTable

        super().__init__(context)
        assert context.start.branch
        self._branch = branch = context.start.branch
        self._tables = Tables(context, branch)
        self._solver = LocalSolver(context.solver.flat, context.settings)
        self._own = OwnTable(self._solver, list(branch.codes), list(branch.strides))
        is_slow = self._own.engine_calls * branch.cases > _QUICK_ENGINE_CALLS
        self._declines = is_slow and context.start.algorithm != "dpop"
        self._case, self._is_done = 0, False
        self._children: dict[str, Factor] = {}
        self._decision: tuple[bool, dict[str, int] | None] | None = None
        self._tags = {context.start.tag}
        self._least: int | None = None
        self._solution: LocalSolution | None = None
        self._sent: dict[str, PeerMessage] = {}
        self._outbox: list[tuple[str, PeerMessage]] = []
        self._routine = self._run()

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.start.branch is not None

    @property
    def busy(self) -> bool:
        return not self._is_done

    @property
    def contention(self) -> Contention:
        return Contention(stuck=() if self._declines else None)

    @property
    def lower_bound(self) -> int | None:
        return self._least if self._is_done and self.context.root.tiers else None

    @property
    def refutation(self) -> frozenset[int] | None:
        is_refuted = self._is_done and self._branch.parent is None and self._least is None
        return frozenset(self._tags) if is_refuted else None

    def solution(self) -> LocalSolution | None:
        return self._solution

    def on_message(self, sender: str, message: Util | Decision) -> None:
        if isinstance(message, Util) and sender in self._branch.children:
            if message.case == self._case:
                self._children[sender] = self._tables.open_table(sender, self._case, message.sealed)
                self._tags.update(message.tags)
        elif isinstance(message, Decision) and sender == self._branch.parent:
            if message.case == self._case:
                sealed, open_positions = message.sealed, self._tables.open_positions
                positions = None if sealed is None else open_positions(sender, self._case, sealed)
                self._decision = message.is_last, positions
        else:
            raise MalformedMessageError("the sender is not next to this agent in the tree")

    def step(self, now: float) -> Outgoing:
        before = self._solver.checks
        has_more = not self._declines and next(self._routine, False)
        self.context.solver.checks += self._solver.checks - before
        self.wake_at = now if has_more else math.inf
        outbox, self._outbox = self._outbox, []
        self._sent.update(outbox)
        yield from outbox

    def resend(self) -> Outgoing:
        yield from self._sent.items()

    def _run(self) -> Iterator[bool]:
        """It pauses with True if it has more to do, and with False if it waits for a message."""
        branch, root = self._branch, self.context.root
        while not self._is_done:
            fixed = {
                name: (domain := root.domains[name])[self._case // stride % len(domain)]
                for name, stride in branch.strides.items()
            }
            own, completion = yield from self._own.work_out(fixed)
            while len(self._children) < len(branch.children):
                yield False
            elimination = self._tables.eliminate(self._case, own, self._children)
            is_last, above = yield from self._decided(elimination)
            positions = None if above is None else elimination.completed(above)
            if positions is not None:
                values = completion({name: positions[code] for name, code in branch.codes.items()})
                costs = root.costs_if_solved(values)
                self._solution = None if costs is None else LocalSolution(values, costs)
            self._pass_down(is_last, positions)
            self._case, self._children, self._decision = self._case + 1, {}, None
            self._is_done = is_last
            yield not is_last

    def _decided(
        self, elimination: Elimination
    ) -> Generator[bool, None, tuple[bool, dict[str, int] | None]]:
        """Whether this case is the last, and the separator's positions if it is the best so far."""
        if (parent := self._branch.parent) is None:
            cost = self._tables.least(elimination)
            is_better = cost is not None and (self._least is None or cost < self._least)
            self._least = cost if is_better else self._least
            is_enough = is_better and not self.context.root.tiers
            return is_enough or self._case + 1 >= self._branch.cases, {} if is_better else None
        sealed = self._tables.seal_table(parent, self._case, elimination)
        epoch, tags = self.context.start.epoch, tuple(sorted(self._tags))
        self._outbox.append((parent, Util(epoch=epoch, case=self._case, sealed=sealed, tags=tags)))
        while self._decision is None:
            yield False
        return self._decision

    def _pass_down(self, is_last: bool, positions: dict[str, int] | None) -> None:
        epoch, case, seal = self.context.start.epoch, self._case, self._tables.seal_positions
        values = self._solution.values if positions and self._solution else {}
        codes = self._branch.codes
        for child, separator in self._branch.children.items():
            told = {name: values[name] for name in values if codes.get(name) in separator}
            self.context.ledger.note_values(told, [child])
            sealed = None if positions is None else seal(child, case, positions)
            decision = Decision(epoch=epoch, case=case, is_last=is_last, sealed=sealed)
            self._outbox.append((child, decision))
