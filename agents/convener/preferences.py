"""Preference-based search as an inquiry: the convener has the order, and the agents all the rest.

The convener knows a decision only as a switch, a variable of the agent that holds it. The decision
must hold where its switch is 1. To ask whether some decisions are consistent is to assume that.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, pairwise

from accord.agents.convener.agreement import Answer, values_of
from accord.agents.convener.inquiry import Found, Inquiry
from accord.core.algorithms.preferences.order import Order
from accord.core.algorithms.preferences.search import Theory, UndecidedError, pausing
from accord.core.primitives.atoms import Unary
from accord.core.solver.engines.interface import Core

Decisions = frozenset[str]

# A check for counterarguments gives up after so many conflicts with a choice, and says "perhaps".
_MOST_BRANCHINGS = 16
_KEPT_VERDICTS = 20_000


def preferred_solutions(first: Answer, order: Order[str], counterarguments: bool) -> Inquiry:
    """One answer for each preferred set of decisions, by PBS1 or with `counterarguments` PBS2.

    Any total order that extends the `order` gives one, at a question for each decision. That one
    comes first, as the search asks about all open decisions at every step.
    """
    theory = _SwarmTheory(order.decisions)
    theory.learn(first)
    total, earliest = Order(order.decisions, pairwise(order.decisions)), None
    searches = pausing(theory, total, False, None), pausing(theory, order, counterarguments, None)
    for made in chain(*searches):
        if made is not None and made != earliest:
            earliest = made if earliest is None else earliest
            answer = theory.answer_with(made)
            yield Found(answer, {agent: own.values for agent, own in answer.items()})
        elif theory.undecided is None:
            yield None
        else:
            reply = yield [Unary(switch, "==", 1) for switch in sorted(theory.undecided)]
            assert reply is not None
            theory.learn(reply)


class _SwarmTheory(Theory[str]):
    """It knows what follows from the swarm's replies so far. All else is `undecided`."""

    def __init__(self, switches: Sequence[str]) -> None:
        self._switches = switches
        self.undecided: Decisions | None = None
        self._answers: dict[Decisions, Answer] = {}
        self._conflicts: list[Decisions] = []
        self._conflict_in = lru_cache(_KEPT_VERDICTS)(self._find_conflict)
        self._has_counterargument = lru_cache(_KEPT_VERDICTS)(self._find_counterargument)

    def learn(self, reply: Answer | Core) -> None:
        self.undecided = None
        if isinstance(reply, Core):
            self._conflicts.append(frozenset(name for atom in reply.atoms for name in atom.scope))
            return
        values = values_of(reply)
        made = frozenset(switch for switch in self._switches if values[switch] == 1)
        self._answers = {other: each for other, each in self._answers.items() if other - made}
        self._answers[made] = reply

    def answer_with(self, made: Decisions) -> Answer:
        return next(answer for decisions, answer in self._answers.items() if made <= decisions)

    def consistent(self, decisions: Sequence[str]) -> bool:
        return self._conflict_in(frozenset(decisions)) is None

    def may_refute(self, decision: str, made: Sequence[str], others: Iterable[str]) -> bool:
        return self._has_counterargument(decision, frozenset(made), frozenset(others))

    def _find_conflict(self, decisions: Decisions) -> Decisions | None:
        if any(decisions <= made for made in reversed(self._answers)):
            return None
        for conflict in reversed(self._conflicts):
            if conflict <= decisions:
                return conflict
        self.undecided = decisions
        raise UndecidedError

    def _find_counterargument(self, decision: str, made: Decisions, others: Decisions) -> bool:
        """Try the decision with all the others at once. If some of those conflict among
        themselves, any that can be made together lack one of them, so try without each in turn."""
        pending, branchings = [others], 0
        while pending:
            tried = pending.pop()
            if (conflict := self._conflict_in(made | tried | {decision})) is not None:
                rivals = sorted(conflict - made)
                branchings += len(rivals) > 1
                if decision in conflict or branchings > _MOST_BRANCHINGS:
                    return True
                pending += (tried - {rival} for rival in rivals)
        return False
