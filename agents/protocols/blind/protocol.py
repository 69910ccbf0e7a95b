"""Blind choice: local search in which only the chosen values come out.

Each shared variable has a committee. One holder leads, another is its partner, and a third agent
chooses. All holders price every value, and the prices are added under masks (`choice.py`). The
chooser sees the totals in a secret order and picks the least, which the leader turns into a value.

The variables get their first values in an order that all agents know. A holder prices a variable
only when its earlier ones have values, so most are placed without a clash. An agent that does have
a clash makes it weigh more, as in breakout, and asks the leader to choose again. To lower costs,
the convener sends a temperature, and each leader chooses all its variables again a few times.

Prices and values are sealed to their recipients. Reports show the convener how often each variable
has been chosen in place of its value, which is enough to tell that all holders agree.

It proves nothing. A variable without a possible value only makes the run climb to ABT.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict, deque
from collections.abc import Container
from typing import NamedTuple

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.blind.candidates import attempts_for, candidates_of, effort_of, thinned
from accord.agents.protocols.blind.channel import Channel
from accord.agents.protocols.blind.choice import Holder, Leader
from accord.agents.protocols.blind.chooser import Chooser
from accord.agents.protocols.blind.guards import first_candidates, others_to_ask
from accord.agents.protocols.blind.policy import BlindChoicePolicy
from accord.agents.protocols.blind.vectors import PriceFormat
from accord.agents.protocols.cooling import sweeps_at
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.broker.messages import (
    Call,
    Chosen,
    Contention,
    MalformedMessageError,
    PeerMessage,
    Pick,
    Poll,
    Reopen,
    Share,
    Shuffled,
)
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT, Domain

_LOCAL_MOVES_PER_STEP = 50
_EVERY_VALUE = range(-INTEGER_LIMIT, INTEGER_LIMIT + 1)


class _Setting(NamedTuple):
    """The value is None if none is possible. Revision 0 is the value of an earlier answer."""

    revision: int
    value: int | None


_NO_SETTING = _Setting(0, None)


class BlindChoice(Protocol):
    turn = "choose"
    disclosure = "answer"
    messages = (Reopen, Call, Share, Shuffled, Pick, Chosen)
    policy = BlindChoicePolicy
    command, activity = "choose blindly", "choosing blindly"

    wake_at = math.inf

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        start, subproblem = context.start, context.solver.subproblem
        self._agent, self._committees = subproblem.agent, start.committees or {}
        self._secret = context.secret_random()
        self._prices = prices = PriceFormat(len(subproblem.tiers))
        self._channel = channel = Channel(context.keyring, start.epoch)
        from accord.agents.protocols.blind.pricing import Pricer  # The convener needs none.

        self._pricer = Pricer(context, prices)
        self._leader = Leader(self._committees, channel, prices, self._own_vector)
        self._holder = Holder(self._agent, self._committees, channel, prices, self._own_vector)
        self._chooser = Chooser(channel, prices, self._secret)
        public = [name for name in subproblem.domains if name in subproblem.public]
        self._own = [name for name in public if name not in self._committees]
        self._led = {n: None for n, c in self._committees.items() if c.leader == self._agent}
        self._unset = deque(sorted(public, key=self._place))
        """From the first variable that has no setting."""
        self._settings: dict[str, _Setting] = {}
        self._unfit: dict[str, None] = {}
        self._kept = {**start.values, **context.recent}
        self._wanted: dict[str, None] = {}
        self._asked: Reopen | None = None
        self._failures: defaultdict[str, int] = defaultdict(int)
        self._repeats: Counter[str] = Counter()
        self._sweep: list[str] = []
        self._outbox: list[tuple[str, PeerMessage]] = []
        for name in public:
            # All holders must begin alike, so for a shared variable only the convener's counts.
            own = None if name in self._committees else context.previous.get(name)
            if (value := start.values.get(name, own)) is not None:
                self._begin_at(name, value)

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.start.committees is not None

    @property
    def violations(self) -> int:
        return int(self.solution() is None)

    @property
    def busy(self) -> bool:
        """Without a solution it is not done in any case, and so saves itself the reports."""
        return bool(self._sweep or self._wanted or self._leader.open) and not self.violations

    @property
    def tally_seconds(self) -> float:
        return self.context.start.beat

    @property
    def has_news(self) -> bool:
        """There is none while values are first placed, unless something goes wrong."""
        return not self._unset or bool(self._repeats or self._unfit or self._pricer.is_hopeless)

    @property
    def contention(self) -> Contention:
        stuck = tuple(name for name in self._unfit if self._settings[name].value is None)
        return Contention(dict(self._repeats), stuck if stuck or self._pricer.is_hopeless else None)

    @property
    def hint(self) -> Values:
        return self._pricer.values

    def solution(self) -> LocalSolution | None:
        return self._pricer.solution if self._is_settled else None

    def shown(self, values: Values) -> Values:
        return {name: self._settings[name].revision * (name in self._committees) for name in values}

    def on_order(self, order: Poll, hint: Values) -> None:
        is_annealing = order.temperature is not None
        if len(order.targets) == len(self._prices.scales):
            self._pricer.aim(order.targets, is_annealing, order.is_lenient)
        if is_annealing or any(target is not None for target in order.targets):
            self._kept = {}  # there is an answer, and now only its cost counts
        self._chooser.temperature = order.temperature or 0.0
        names = [*self._led, *self._own] if is_annealing else []
        if order.is_lenient:  # to choose a guard again takes all its holders, and seldom pays
            names = [n for n in names if n in self._own or self._committees[n].guard != n]
        sweeps = 1 if order.is_lenient else sweeps_at(order.temperature)
        self._sweep = self._secret.sample(names, len(names)) * sweeps
        if not is_annealing:
            self._outbox += self.resend()

    def on_message(
        self, sender: str, message: Reopen | Call | Share | Shuffled | Pick | Chosen
    ) -> None:
        match message:
            case Reopen():
                self.on_reopen(sender, message)
            case Call():
                self._require_leader(sender, message.variable)
                self._holder.on_call(sender, message)
            case Share():
                self._leader.on_share(sender, message)
            case Shuffled() if pick := self._chooser.on_shuffled(sender, message):
                self._outbox.append((message.leader, pick))
            case Pick() if outcome := self._leader.on_pick(sender, message):
                self._conclude(*outcome)
            case Chosen():
                self.on_chosen(sender, message)

    def on_reopen(self, sender: str, reopen: Reopen) -> None:
        name = reopen.variable
        if name not in self._led or sender not in self._committees[name].holders:
            raise MalformedMessageError("it names a variable that is not led here for the sender")
        setting = self._settings.get(name)
        if setting and setting.revision == reopen.revision and name not in self._leader.open:
            self._wanted[name] = None

    def on_chosen(self, sender: str, chosen: Chosen) -> None:
        name, revision = chosen.variable, chosen.revision
        self._require_leader(sender, name)
        value = self._channel.open_number(sender, chosen.sealed, chosen.kind, name, revision)
        if revision > self._settings.get(name, _NO_SETTING).revision:
            self._apply(name, _Setting(revision, value))

    def step(self, now: float) -> Outgoing:
        has_more = self._move_on() and all(self._move_on() for _ in range(_LOCAL_MOVES_PER_STEP))
        if self._is_settled and not (
            self._sweep or self._pricer.solution or self._pricer.is_hopeless
        ):
            self._pricer.complete()
            has_more = self._pricer.solution is None
        self.wake_at = now if has_more else math.inf
        if self._wanted:
            yield from self._begin_choices()
        outbox, self._outbox = self._outbox, []
        yield from outbox
        if self._holder.due:
            yield from self._holder.step(self._may_price)
        if self._leader.open:
            yield from self._leader.step()

    def resend(self) -> Outgoing:
        self._asked = None
        yield from self._leader.resend()
        for name in self._led:
            if name in self._settings and self._settings[name].revision:
                yield from self._announcements(name)

    @property
    def _is_settled(self) -> bool:
        return not (self._unset or self._unfit or self._pricer.has_clash)

    def _begin_choices(self) -> Outgoing:
        wanted, self._wanted = self._wanted, {}
        for name in wanted:
            committee, candidates = self._committees[name], self._candidates(name)
            if name not in self._settings and not self._failures[name]:
                candidates = first_candidates(name, committee, candidates, self._secret)
            others = others_to_ask(name, committee, candidates, self._pricer.values)
            yield from self._leader.begin(name, candidates, others, self._secret)

    def _move_on(self) -> bool:
        """Do the next thing that is due. Return whether there may be more without a message."""
        if self._unset:
            return self._choose(self._unset[0])
        if self._pricer.is_hopeless or any(self._settings[n].value is None for n in self._unfit):
            return False
        if self._unfit or self._pricer.has_clash:
            return not (self._asked or self._wanted or self._leader.open) and self._repair()
        if self._sweep and not (self._wanted or self._leader.open):
            return self._choose(self._sweep.pop())
        return False

    def _repair(self) -> bool:
        if not self._unfit and self._pricer.waive():
            return True
        name = next(iter(self._unfit), None) or self._pricer.culprit(self._secret)
        if name is None:
            self._pricer.is_hopeless = True
            return False
        if name in self._committees and name not in self._led:
            revision = self._settings[name].revision
            self._asked = Reopen(epoch=self._channel.epoch, variable=name, revision=revision)
            self._outbox.append((self._committees[name].leader, self._asked))
        return self._choose(name)

    def _choose(self, name: str, is_repeat: bool = True) -> bool:
        """Choose an own variable at once and return True, or begin a choice if it is led here."""
        if name in self._committees:
            if name in self._led and name not in self._leader.open:
                self._wanted[name] = None
            return False
        candidates = self._candidates(name)
        prices = self._own_prices(name, candidates, tried=_EVERY_VALUE)
        self._secret.shuffle(prices)
        at = self._chooser.pick([(p, i) for i, (_, p) in enumerate(prices)], may_stray=False)
        self._settle(name, None if at is None else candidates[prices[at][0]], is_repeat)
        return True

    def _conclude(self, name: str, value: int | None) -> None:
        self._failures[name] = self._failures[name] + 1 if value is None else 0
        if 0 < self._failures[name] < 2 * self._attempts(name):
            self._wanted[name] = None
        else:
            self._settle(name, value)
            self._outbox += self._announcements(name)

    def _settle(self, name: str, value: int | None, is_repeat: bool = True) -> None:
        earlier = self._settings.get(name)
        if earlier and is_repeat:
            self._repeats[name] += effort_of(self.context.solver.declared[name])
        self._apply(name, _Setting(earlier.revision + 1 if earlier else 1, value))

    def _begin_at(self, name: str, value: int) -> None:
        """Take the value of an earlier answer. To have it chosen again shows that it does not fit,
        so an agent with a cap has all such values chosen again."""
        self._apply(name, _Setting(0, value))
        if self.context.ledger.cap is not None:
            self._unfit[name] = None

    def _apply(self, name: str, setting: _Setting) -> None:
        self._settings[name] = setting
        while self._unset and self._unset[0] in self._settings:
            self._unset.popleft()
        if self._asked and self._asked.variable == name:
            self._asked = None
        self._unfit.pop(name, None)
        if setting.value is not None:
            self._pricer.set(name, setting.value)
        if setting.value is None or setting.value not in self._pricer.domain(name):
            self._unfit[name] = None
        if name not in self._committees:
            return
        ledger, holders = self.context.ledger, self._committees[name].holders
        if setting.value is None:
            ledger.note_unplaced(name)
        elif name not in self._unfit and (setting.revision or ledger.cap is None):
            ledger.note_values({name: setting.value}, holders)
        if setting.revision and (dependent := self._pricer.dependents.get(name)):
            self._choose(dependent, is_repeat=False)

    def _announcements(self, name: str) -> Outgoing:
        (revision, value), channel = self._settings[name], self._channel
        for holder in self._committees[name].holders[1:]:
            sealed = channel.seal_number(holder, value, "chosen", name, revision)
            yield (
                holder,
                Chosen(epoch=channel.epoch, variable=name, revision=revision, sealed=sealed),
            )

    def _own_vector(self, name: str, candidates: Domain) -> bytes:
        committee, tried = self._committees[name], self.context.ledger.proposed(name)
        if committee.leader != self._agent:
            prices = self._own_prices(name, candidates, tried=_EVERY_VALUE)
        else:
            prices = self._own_prices(name, candidates, tried)
            if self._failures[name] < self._attempts(name):
                prices = thinned(prices, candidates, {*tried, self._kept.get(name)}, self._secret)
        return self._prices.vector(len(candidates), prices, committee.chooser == self._agent)

    def _own_prices(
        self, name: str, candidates: Domain, tried: Container[int]
    ) -> list[tuple[int, int]]:
        if (avoided := self.context.avoided.get(name)) is None:
            return self._pricer.prices(name, candidates, self._kept.get(name), tried)
        prices = self._pricer.prices(name, candidates, None, tried)
        return [(at, price) for at, price in prices if candidates[at] != avoided]

    def _attempts(self, name: str) -> int:
        return attempts_for(self.context.solver.declared[name])

    def _candidates(self, name: str) -> Domain:
        is_shared = name in self._committees
        domain = self.context.solver.declared[name] if is_shared else self._pricer.domain(name)
        setting = self._settings.get(name, _NO_SETTING)
        attempt = setting.revision + self._failures[name]
        return candidates_of(domain, setting.value, attempt, self._secret)

    def _may_price(self, name: str) -> bool:
        """A guarded holder has so many variables that the swarm could not wait for it."""
        if name in self._settings or name == self._unset[0]:
            return True
        if self._agent not in self._committees[name].guarded:
            return False
        guarded = (n for n, guard in self.context.root.guards.items() if guard.variable == name)
        return all(n in self._settings or self._place(n) > self._place(name) for n in guarded)

    def _place(self, name: str) -> float:
        """An own variable comes after the shared ones, unless it has no choice of values."""
        if name in self._committees:
            return self._committees[name].place
        return -1 if len(self._pricer.domain(name)) <= 1 else math.inf

    def _require_leader(self, sender: str, name: str) -> None:
        if name not in self._committees or self._committees[name].leader != sender:
            raise MalformedMessageError("it names a variable that the sender does not lead")
