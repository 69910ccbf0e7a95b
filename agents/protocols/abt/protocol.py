"""Asynchronous backtracking, for agents that hold many variables.

Agents are totally ordered. Of those that hold a variable, the one with the highest priority
decides it and the rest follow. An agent solves its subproblem under its agent view, the values that
it has heard from above. If it can, it tells its followers its own values (`ok`). If it cannot, it
sends a nogood to the lowest-priority decider in it, which asks to follow the nogood's other
variables (`add-link`).

When optimising, the convener decides one variable above all others, the cost bound. A nogood over
that variable alone is a lower bound. If prices have given a dual bound, each agent begins with the
values that are cheapest at those prices, and its engine rules out those that are too dear.

After a nogood, the new values go to the objector first. The other followers get them once they have
stood for two round trips, as most do not. That only delays messages, which ABT allows, and it
halves their number.

The convener may also send assumptions. A switch is a variable that it decides for all, and a nogood
over switches alone goes to the convener. So does any failure of an agent whose own variables it has
narrowed. Assumptions never become constraints, so each nogood stays true when they change.

Sound: a nogood is an engine's core over constraints and earlier nogoods, so it holds whatever was
delivered when, and the empty one proves infeasibility.

Terminates: an agent changes its values only when they fail under its view. Once the agents above
it are still, each change is due to a new nogood that it keeps, and there are finitely many.

Does not stall: suppose that all messages have arrived and some agent has no local solution. Take
the highest such agent. The recipient of its nogood has a local solution under a true view of all
the nogood's variables. That solution breaks the nogood, which the recipient's engine cannot allow.

A nogood's tags name agents and not constraints, because an engine can blame only assumptions, and
each assumption slows every call.
"""

import math
from typing import Self

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.abt.policy import AbtPolicy
from accord.agents.protocols.abt.widening import Widener
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.broker.messages import (
    COST_BOUND,
    AddLink,
    Assume,
    Backtrack,
    MalformedMessageError,
    Mention,
    Ok,
    Peer,
    Poll,
)
from accord.core.primitives.atoms import Difference, Nogood, Unary, Values
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core, Solution

_HELD_TRIPS, _LONGEST_TRIP_SECONDS = 2, 0.05
_TALLY_SECONDS = 0.25


class Abt(Protocol):
    turn = "search"
    disclosure = "nogoods"
    messages = (Ok, Backtrack, AddLink)
    policy = AbtPolicy

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        solver, start = context.solver, context.start
        cheapest = context.priced.guidance(start.dual)
        wishes = {**context.previous, **context.given, **context.recent, **cheapest}
        self._solver = solver
        self._widener = Widener(solver)
        self._start = start
        self._deciders = dict(start.deciders)
        self._followers = {agent: list(names) for agent, names in start.followers.items()}
        passed = {name for budget in start.budgets for name in budget.passed}
        self._switches = frozenset(start.switches or ())
        self._own = sorted((solver.subproblem.public | passed) - start.deciders.keys())
        self._assume_serial = 0
        self._switched: dict[str, int] = {}
        self._narrowed: list[Unary] = []
        self._dead_end: tuple[Unary, ...] | None = None
        self._agent_view: dict[str, int] = {}
        self._view_serials: dict[str, int] = {}
        self._values = {name: wishes[name] for name in self._own if name in wishes}
        self._told: dict[str, Ok] = {}
        self._wanted_links: set[str] = set()
        self._objection: tuple[str, Backtrack] | None = None
        self._unchecked = True
        self._objectors: set[str] = set()
        self._answered_at: float | None = None
        self._round_trip = 0.0
        self._inform_at = math.inf
        """When the followers that are kept waiting must be told."""
        self._solution: Values | None = None
        """The latest local solution, which the agent view may since have left behind."""
        self._is_refuted = False
        self._refused: int | None = None
        self._is_solving = False

    @classmethod
    def at_start(cls, context: Context, earlier: Self | None) -> Self:
        """It learns from nogoods whenever they come."""
        return cls(context)

    @property
    def wake_at(self) -> float:
        return 0.0 if self._is_solving else self._inform_at

    @property
    def busy(self) -> bool:
        return self._is_solving

    @property
    def refutation(self) -> frozenset[int] | None:
        return self._solver.tags if self._is_refuted else None

    @property
    def refused(self) -> int | None:
        return self._refused

    @property
    def dead_end(self) -> tuple[Unary, ...] | None:
        return self._dead_end

    @property
    def tally_seconds(self) -> float:
        return 0.0 if self._start.switches is None else _TALLY_SECONDS

    def solution(self) -> LocalSolution | None:
        return None if self._solution is None else self._solver.local_solution(self._solution)

    def on_order(self, order: Poll, hint: Values) -> None:
        if self._solution is None:
            self._values = {name: hint[name] for name in self._own if name in hint} | self._values
        if order.cost_bound is not None and COST_BOUND in self._start.ranges:
            self._unchecked |= self._agent_view.get(COST_BOUND) != order.cost_bound
            self._agent_view[COST_BOUND] = order.cost_bound

    def on_assume(self, assume: Assume) -> None:
        if assume.serial <= self._assume_serial:
            return
        atoms = [Unary(*atom) for atom in assume.atoms]
        narrowed = [atom for atom in atoms if atom.variable not in self._switches]
        decided = self._solver.subproblem.public - self._start.deciders.keys()
        if self._start.switches is None or any(each.variable not in decided for each in narrowed):
            raise MalformedMessageError("it is about a variable that this agent does not decide")
        self._assume_serial, self._narrowed, self._unchecked = assume.serial, narrowed, True
        self._switched = {name: value for name, _, value in atoms if name in self._switches}

    def on_message(self, sender: str, message: Ok | Backtrack | AddLink) -> None:
        match message:
            case Ok():
                self.on_ok(sender, message)
            case Backtrack():
                self.on_nogood(sender, message)
            case AddLink():
                self.on_add_link(sender, message)

    def on_ok(self, sender: str, ok: Ok) -> None:
        if ok.serial <= self._view_serials.get(sender, 0):
            return
        if any(self._decider_of(name) != sender for name in ok.values):
            raise MalformedMessageError("it sets a variable that the sender does not decide")
        self._view_serials[sender] = ok.serial
        self._agent_view.update(ok.values)
        self._unchecked = True

    def on_nogood(self, sender: str, backtrack: Backtrack) -> None:
        held = self._solver.subproblem.public | self._start.ranges.keys()
        foreign = {name: m for name, m in backtrack.mentions.items() if name not in held}
        if COST_BOUND in backtrack.nogood.scope and COST_BOUND not in held:
            raise MalformedMessageError("it names a cost bound, and this epoch has none")
        for name, mention in foreign.items():
            is_above = name in self._switches or mention.decider.rank < self._start.rank
            if name in self._solver.declared or not is_above:
                raise MalformedMessageError("it names a variable that no higher agent decides")
        ranges = {name: Domain.between(m.low, m.high) for name, m in backtrack.mentions.items()}
        self._solver.learn(backtrack.nogood, ranges)
        for name, mention in foreign.items():
            if name not in self._deciders and name not in self._switches:
                self._deciders[name] = mention.decider
                self._wanted_links.add(mention.decider.agent)
        self._answer_first(sender)
        self._unchecked = True

    def on_add_link(self, sender: str, link: AddLink) -> None:
        if not set(link.variables) <= set(self._own):
            raise MalformedMessageError("it asks for a variable that this agent does not decide")
        followed = self._followers.setdefault(sender, [])
        followed += [name for name in link.variables if name not in followed]
        self._answer_first(sender)

    def step(self, now: float) -> Outgoing:
        for decider in sorted(self._wanted_links):
            yield decider, self._link_to(decider)
        self._wanted_links.clear()
        if self._unchecked and self._agent_view.keys() >= self._start.deciders.keys():
            yield from self._check_agent_view()
        if self._solution is not None:
            yield from self._inform(self._due_followers(now))

    def resend(self) -> Outgoing:
        """Say again all that a peer must have heard for the search to go on."""
        yield from self._told.items()
        unheard = (peer for name, peer in self._deciders.items() if name not in self._agent_view)
        for decider in sorted({peer.agent for peer in unheard}):
            yield decider, self._link_to(decider)
        if self._objection:
            yield self._objection

    def _check_agent_view(self) -> Outgoing:
        view = self._agent_view | self._switched
        objected = self._objection and self._objection[1].nogood.rules_out(view)
        if objected or self._is_cost_bound_refused():
            self._unchecked = self._is_solving = False
            return
        self._objection = self._dead_end = None
        self._solver.forget_if_full(view)
        heard = sorted(filter(self._solver.knows, view), key=self._rank_of)
        assumptions = [*(Unary(name, "==", view[name]) for name in heard), *self._narrowed]
        # Once a slice has run out, any solution is welcome: the same call must go on next time.
        outcome = self._solver.solve_keeping(
            assumptions, {} if self._is_solving else self._wishes()
        )
        self._unchecked = self._is_solving = outcome is None
        if isinstance(outcome, Solution):
            self._solution = outcome.values
            self._values = {name: outcome.values[name] for name in self._own}
        elif isinstance(outcome, Core) and self._narrowed:
            self._dead_end = tuple(assumptions)
        elif isinstance(outcome, Core):
            yield from self._backtrack([atom for atom in assumptions if atom in outcome.atoms])

    def _wishes(self) -> Values:
        """The agent's last values, as far as they keep the assumptions."""
        last = self._values
        broken = {a.variable for a in self._narrowed if a.variable in last and not a.holds(last)}
        broken.update(self._switched)
        return {name: value for name, value in last.items() if name not in broken}

    def _backtrack(self, core: list[Unary]) -> Outgoing:
        classic = self._start.algorithm == "abt-classic"
        atoms = tuple(core) if classic or not core else self._widener.widen(core)
        scope = [name for name in Nogood(atoms, frozenset()).scope if name != COST_BOUND]
        if scope and self._switches.issuperset(scope):
            self._dead_end = tuple(atom for atom in core if atom.variable in scope)
            return
        if not atoms:
            self._is_refuted = True
        elif not scope:
            highest = (atom[2] for atom in atoms if atom[1] != ">=")
            self._refused = min(highest, default=self._solver.domain(COST_BOUND).max)
        if not scope:
            return
        culprit = self._deciders[max(scope, key=self._rank_of)].agent
        backtrack = Backtrack(
            epoch=self._start.epoch,
            unary=tuple(atom for atom in atoms if isinstance(atom, Unary)),
            differences=tuple(atom for atom in atoms if isinstance(atom, Difference)),
            tags=tuple(sorted(self._solver.tags)),
            mentions={name: self._mention(name) for name in scope},
        )
        self._objection = (culprit, backtrack)
        yield self._objection

    def _is_cost_bound_refused(self) -> bool:
        return self._refused is not None and self._agent_view[COST_BOUND] <= self._refused

    def _answer_first(self, objector: str) -> None:
        if self._start.algorithm != "abt-classic":  # the textbook holds back no message
            self._objectors.add(objector)

    def _due_followers(self, now: float) -> list[str]:
        objectors, self._objectors = self._objectors, set()
        if objectors:
            if self._answered_at is not None:
                waited = min(now - self._answered_at, _LONGEST_TRIP_SECONDS)
                self._round_trip = min(waited, 1.1 * self._round_trip or waited)
            self._answered_at = now
            self._inform_at = now + _HELD_TRIPS * self._round_trip
        if now >= self._inform_at:
            self._inform_at = math.inf
        return [
            each for each in self._followers if each in objectors or self._inform_at == math.inf
        ]

    def _inform(self, followers: list[str]) -> Outgoing:
        for follower in followers:
            values = {name: self._values[name] for name in self._followers[follower]}
            last = self._told.get(follower)
            if last is None or last.values != values:
                serial = last.serial + 1 if last else 1
                self._told[follower] = Ok(epoch=self._start.epoch, serial=serial, values=values)
                yield follower, self._told[follower]

    def _link_to(self, decider: str) -> AddLink:
        names = tuple(name for name in self._deciders if self._decider_of(name) == decider)
        return AddLink(epoch=self._start.epoch, variables=names)

    def _mention(self, name: str) -> Mention:
        domain = self._solver.declared.get(name) or self._solver.domain(name)
        own = Peer(self._solver.subproblem.agent, self._start.rank)  # no peer decides a switch
        return Mention(self._deciders.get(name, own), domain.min, domain.max)

    def _decider_of(self, name: str) -> str | None:
        decider: Peer | None = self._deciders.get(name)
        return decider.agent if decider else None

    def _rank_of(self, name: str) -> int:
        return -1 if name == COST_BOUND or name in self._switches else self._deciders[name].rank
