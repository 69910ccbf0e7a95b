"""Joint propagation: before search, agents narrow the domains that they share to a fixpoint.

Followers tell a variable's decider what they rule out, and the decider passes on the
intersection. So each variable costs messages in proportion to its holders, and no follower sees
what another one ruled out alone.

Each prune to a peer repeats all that the peer should know, under a rising serial. When the serials
sent in the whole swarm add up to those seen, nothing is under way: that is the fixpoint.

A cycle such as `x < y < x` across agents would shave a value off each domain in every round. So
such small steps are not sent for ever. The search takes over, as its nogoods can name differences.
"""

from collections import Counter

from accord.agents.local_solver import SLICE_SECONDS
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.agents.protocols.policy import EpochView, Objective, Policy
from accord.broker.messages import MalformedMessageError, Prune
from accord.core.primitives.domain import Domain

# After a domain has been sent this often, only the loss of a fair share of its values is news.
_FREE_PRUNES = 8
_LEAST_SHARE = 1 / 64

_TURN_BEATS = 12


class PropagationPolicy(Policy):
    """It opens a run. A heuristic goes first, though, and then propagation follows in each round.

    A heuristic's answers are good, so propagating under the cost to beat often proves them best.
    """

    @property
    def opens(self) -> bool:
        situation = self.situation
        return situation.has_climbed if situation.has_ring else not situation.has_pooled

    @property
    def recurs(self) -> bool:
        return self.situation.has_ring

    def seconds(self) -> float:
        return _TURN_BEATS * self.situation.beat

    def prepare(self, objective: Objective) -> None:
        objective.reformulate(exactly=True)

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        is_fixpoint = not epoch.lagging and epoch.violations == 0
        return is_fixpoint or overtime >= 0


class JointPropagation(Protocol):
    turn = "propagate"
    disclosure = "domains"
    messages = (Prune,)
    policy = PropagationPolicy
    finds_solutions = False
    command, activity = "narrow domains", "narrowing domains"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        solver, start = context.solver, context.start
        self._solver = solver
        self._start = start
        self._deciders: dict[str, list[str]] = {}
        public = solver.subproblem.public  # budgets take no part in this
        for name, decider in start.deciders.items():
            if name in public:
                self._deciders.setdefault(decider.agent, []).append(name)
        followers = {peer: [n for n in own if n in public] for peer, own in start.followers.items()}
        self._followers = {peer: names for peer, names in followers.items() if names}
        self._shared = {**self._followers, **self._deciders}
        self._agreed = {
            (peer, name): solver.declared[name]
            for peer, names in self._shared.items()
            for name in names
        }
        self._sent: dict[str, Prune] = {}
        self._prunes: Counter[tuple[str, str]] = Counter()
        self._seen: dict[str, int] = {}
        from accord.core.solver.network import Network  # The convener needs no propagators.

        self._network = Network()
        flat, limits = solver.flat, solver.cost_limits()
        for name in solver.declared if limits else flat.own_domains:
            self._network.add_variable(name, solver.domain(name))
        for primitive in (*flat.primitives, *limits):
            self._network.add(primitive)
        self._is_refuted = False

    @property
    def refutation(self) -> frozenset[int] | None:
        return self._solver.tags if self._is_refuted else None

    @property
    def violations(self) -> int:
        """The serials sent less those seen. The swarm's sum counts the prunes in flight."""
        return sum(prune.serial for prune in self._sent.values()) - sum(self._seen.values())

    def on_message(self, sender: str, prune: Prune) -> None:
        if any((sender, name) not in self._agreed for name in prune.domains):
            raise MalformedMessageError("it names a variable that is not shared with the sender")
        self._seen[sender] = max(prune.serial, self._seen.get(sender, 0))
        for name, spans in prune.domains.items():
            allowed = Domain.covering(spans)
            self._agreed[sender, name] &= allowed
            if self._solver.restrict(name, allowed, prune.tags):
                self._network.restrict(name, allowed)

    def step(self, now: float) -> Outgoing:
        """Propagate locally, and tell each peer what it does not know yet."""
        self._is_refuted = not self._network.propagate(SLICE_SECONDS)
        self._solver.checks += len(self._solver.flat.primitives)
        if self._is_refuted:
            return
        # Waiting for every follower's first prune saves a round of half-informed prunes.
        heard_all = self._seen.keys() >= self._followers.keys()
        for peer, names in self._shared.items():
            has_news = any(self._is_news(peer, name) for name in names)
            is_first = peer in self._deciders and peer not in self._sent
            if is_first or (has_news and (heard_all or peer in self._deciders)):
                yield peer, self._prune_for(peer)

    def resend(self) -> Outgoing:
        yield from self._sent.items()

    def _is_news(self, peer: str, name: str) -> bool:
        domain, agreed = self._network.domain(name), self._agreed[peer, name]
        if self._prunes[peer, name] < _FREE_PRUNES:
            return domain != agreed
        return len(agreed) - len(domain) >= _LEAST_SHARE * len(agreed)

    def _prune_for(self, peer: str) -> Prune:
        domains = {}
        for name in self._shared[peer]:
            self._prunes[peer, name] += self._network.domain(name) != self._agreed[peer, name]
            domain = self._agreed[peer, name] = self._network.domain(name)
            if domain != self._solver.declared[name]:
                domains[name] = domain.spans
        self._sent[peer] = Prune(
            epoch=self._start.epoch,
            serial=self._sent[peer].serial + 1 if peer in self._sent else 1,
            domains=domains,
            tags=tuple(sorted(self._solver.tags)),
        )
        return self._sent[peer]
