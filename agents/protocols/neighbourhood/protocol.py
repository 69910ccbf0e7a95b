"""Neighbourhood search: a few neighbours optimise again in turn, and keep the result if it is good.

One token goes round each connected part of the swarm. Its holder begins a *trial* by changing some
shared variables. Each agent that holds a changed variable then gets the token and adapts, which may
bring in further agents. An agent leaves each of its variables open only among values that are alike
to it, so nobody is asked twice. Prices stand in for the agents that are still to come.

The token adds up how much the costs rise, under a mask, and returns to the first agent. If they
have not risen, it goes round again to say so. Otherwise, or if an agent cannot adapt, all is
forgotten. Values travel in parcels, which only the holders of those variables can open.

A *repair* is a trial that starts from bids which do not agree. It visits every agent, and is
accepted whatever it costs. If an agent cannot adapt, it begins the repair again, and so goes first.

There is one token, and each agent takes each hop once. So between trials, the agents' local
solutions agree.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.agents.protocols.neighbourhood.moves import Mover
from accord.agents.protocols.neighbourhood.parcels import Choice, Parcels
from accord.agents.protocols.neighbourhood.policy import NeighbourhoodPolicy
from accord.broker.messages import Contention, MalformedMessageError, Poll, Trial, saturated
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.linear.prices import Cheapest

_LARGEST_GROUP = 12
_MASK_BITS = 60


class Neighbourhood(Protocol):
    turn = "improve"
    disclosure = "domains"
    messages = (Trial,)
    policy = NeighbourhoodPolicy
    command, activity = "improve with neighbours", "improving with neighbours"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._agent, self._sharers = context.root.agent, context.start.sharers or {}
        self._priced, self._parcels, self._rng = context.priced, Parcels(context), context.random()
        self._serial = self._gains = self._mask = 0
        self._mover: Mover | None = None
        self._current: Cheapest | None = None
        self._tried: tuple[int, Cheapest] | None = None
        """The number of the last trial that it took part in, and its local solution there."""
        self._bids: Values = {}
        self._token: Trial | None = None
        self._seen = 0, 0
        self._sent: tuple[str, Trial] | None = None

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.start.sharers is not None

    @property
    def wake_at(self) -> float:
        is_due = self._mover and self._token and self._token.obeying == self._serial
        return 0.0 if is_due else math.inf

    @property
    def violations(self) -> int:
        """It falls with each gain, so that a search from a poor start keeps its turn."""
        return -self._gains

    @property
    def contention(self) -> Contention:
        return Contention(stuck=None if self._mover else ())

    def solution(self) -> LocalSolution | None:
        return self._current and LocalSolution(self._current.values, (self._current.cost,))

    def on_order(self, order: Poll, hint: Values) -> None:
        priced, given = self._priced, self.context.given
        self._serial, self._mover, self._current, self._sent = order.serial, None, None, None
        if not (
            priced.bound and priced.latest and priced.bound.prices.keys() == self._sharers.keys()
        ):
            return
        self._bids = priced.latest.values
        if not order.repairs:
            fixed = {name: Domain.of([given[name]]) for name in self._sharers if name in given}
            self._current = priced.minimise({}, {}, fixed)
        if order.repairs or self._current:
            self._mover = Mover(priced, priced.bound.prices, self.context.root.domains, self._rng)
        if self._agent in order.initiators:
            first = Trial(epoch=order.epoch, obeying=order.serial, is_repair=order.repairs)
            self.on_message(self._agent, first)

    def on_message(self, sender: str, trial: Trial) -> None:
        self._parcels.open(trial)  # a forged token must not take the true one's place
        if trial.pending[:1] not in ((), (self._agent,)):
            raise MalformedMessageError("it is for another agent")
        if (trial.obeying, trial.hop) > self._seen:
            self._seen, self._token = (trial.obeying, trial.hop), trial

    def step(self, now: float) -> Outgoing:
        if not (self._mover and (trial := self._token) and trial.obeying == self._serial):
            return
        self._token = None
        following: tuple[str, Trial] | None
        if trial.is_accepted:
            following = self._commit(trial)
        elif trial.pending or not trial.visited:
            following = self._take_part(trial, self._mover)
        else:
            following = self._judge(trial)
        if following is None:
            return
        recipient, trial = following[0], following[1].amended(hop=trial.hop + 1)
        if recipient == self._agent:
            self.on_message(recipient, trial)
        else:
            self._sent = recipient, trial
            yield self._sent

    def resend(self) -> Outgoing:
        if self._sent:
            yield self._sent

    def _take_part(self, trial: Trial, mover: Mover) -> tuple[str, Trial] | None:
        received, parcels = self._parcels.open(trial)
        start = self._bids if trial.is_repair or not self._current else self._current.values
        values, allowed = self._left_by_others(trial, start, received)
        neighbours = self._parcels.shared_with
        self.context.solver.checks += len(self.context.solver.flat.primitives)
        if trial.visited or trial.is_repair:
            found = mover.follow(values, allowed)
        elif neighbours:
            found = mover.lead(values, neighbours[self._rng.choice(list(neighbours))])
        else:
            return None  # an agent without neighbours has its optimum
        if found is None:
            return self._next_trial(trial, trial.is_repair)

        changed = {n for n in self._sharers if trial.is_repair or found.values[n] != values[n]}
        touched = [agent for agent, names in neighbours.items() if not changed.isdisjoint(names)]
        self._rng.shuffle(touched)
        visited = (*trial.visited, self._agent)
        pending = [a for a in dict.fromkeys([*trial.pending, *touched]) if a not in visited]
        if not trial.is_repair and not 1 < len(visited) + len(pending) <= _LARGEST_GROUP:
            return self._next_trial(trial, is_repair=False)

        choices = {name: self._choice(name, found, allowed) for name in self._sharers}
        told = [agent for agent in neighbours if agent in touched or agent in pending]
        parcels = [*parcels, *(self._parcels.seal(trial, agent, choices) for agent in told)]
        if not trial.visited:
            self._mask = self.context.secret_random().getrandbits(_MASK_BITS)
        rise = (trial.rise if trial.visited else self._mask) + found.cost
        self._tried = trial.number, found
        rise = saturated(rise - (self._current.cost if self._current else 0))
        following = trial.amended(visited=visited, pending=pending, parcels=parcels, rise=rise)
        return (pending or visited)[0], following

    def _left_by_others(
        self, trial: Trial, start: Values, received: Mapping[str, Mapping[str, Choice]]
    ) -> tuple[dict[str, int], dict[str, Domain]]:
        """The values so far, and the choice that is left of those that earlier agents hold."""
        values, allowed = {name: start[name] for name in self._sharers}, {}
        for agent in trial.visited:
            for name in self._parcels.shared_with.get(agent, ()):
                kept = Choice(values[name], Domain.of([values[name]]))
                values[name], allowed[name] = received[agent][name] if agent in received else kept
        return values, allowed

    def _choice(self, name: str, found: Cheapest, allowed: Mapping[str, Domain]) -> Choice:
        alike = self._priced.alike(name, value := found.values[name])
        return Choice(value, alike & allowed.get(name, alike))

    def _judge(self, trial: Trial) -> tuple[str, Trial]:
        if not trial.is_repair and trial.rise > self._mask:
            return self._next_trial(trial, is_repair=False)
        self._gains += trial.is_repair or trial.rise < self._mask
        return self._commit(trial.amended(is_accepted=True, pending=trial.visited, rise=0))

    def _commit(self, trial: Trial) -> tuple[str, Trial]:
        """Later agents may have moved a variable, but only among values that are alike here."""
        received, parcels = self._parcels.open(trial)
        if self._tried and self._tried[0] == trial.number:
            own, cost = self._tried[1]
            later = {n: each.value for choices in received.values() for n, each in choices.items()}
            if all(value in self._priced.alike(name, own[name]) for name, value in later.items()):
                self._current = Cheapest(own | later, cost)
        if not (pending := trial.pending[1:]):
            return self._next_trial(trial, is_repair=False)
        return pending[0], trial.amended(pending=pending, parcels=parcels)

    def _next_trial(self, last: Trial, is_repair: bool) -> tuple[str, Trial]:
        leader = self._rng.choice([self._agent, *self._parcels.shared_with])
        trial = Trial(
            epoch=last.epoch, obeying=last.obeying, number=last.hop + 1, is_repair=is_repair
        )
        return self._agent if is_repair else leader, trial
