"""Joint propagation: before search, agents narrow the domains that they share to a fixpoint.

Followers tell a variable's decider what they rule out, and the decider passes on the
intersection. So each variable costs messages in proportion to its holders, and no follower sees
what another one ruled out alone.

Each prune to a peer repeats all that the peer should know, under a rising serial. When the serials
sent in the whole swarm add up to those seen, nothing is under way: that is the fixpoint.

A cycle such as `x < y < x` across agents would shave a value off each domain in every round. So
such small steps are not told for ever. The search takes over, as its nogoods can name differences.
"""

from collections import Counter
from collections.abc import Iterator

from accord.agents.local_solver import SLICE_SECONDS, LocalSolver
from accord.broker.messages import MalformedMessageError, Prune, Start
from accord.core.primitives.domain import Domain
from accord.core.solver.network import Network

# After a domain has been told this often, only the loss of a fair share of its values is news.
_FREE_TELLINGS = 8
_LEAST_SHARE = 1 / 64


class JointPropagation:
    def __init__(self, solver: LocalSolver, start: Start) -> None:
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
        self._tellings: Counter[tuple[str, str]] = Counter()
        self._seen: dict[str, int] = {}
        self._network = Network()
        flat, limits = solver.flat, solver.cost_limits()
        for name in solver.declared if limits else flat.own_domains:
            self._network.add_variable(name, solver.domain(name))
        for primitive in (*flat.primitives, *limits):
            self._network.add(primitive)
        self.refuted = False

    @property
    def balance(self) -> int:
        return sum(prune.serial for prune in self._sent.values()) - sum(self._seen.values())

    def on_prune(self, sender: str, prune: Prune) -> None:
        if any((sender, name) not in self._agreed for name in prune.domains):
            raise MalformedMessageError("it names a variable that is not shared with the sender")
        self._seen[sender] = max(prune.serial, self._seen.get(sender, 0))
        for name, spans in prune.domains.items():
            allowed = Domain.covering(spans)
            self._agreed[sender, name] &= allowed
            if self._solver.restrict(name, allowed, prune.tags):
                self._network.restrict(name, allowed)

    def propagate(self) -> Iterator[tuple[str, Prune]]:
        """Propagate locally, and tell each peer what it does not know yet."""
        self.refuted = not self._network.propagate(SLICE_SECONDS)
        self._solver.checks += len(self._solver.flat.primitives)
        if self.refuted:
            return
        # Waiting for every follower's first word saves a round of half-informed prunes.
        heard_all = self._seen.keys() >= self._followers.keys()
        for peer, names in self._shared.items():
            has_news = any(self._is_news(peer, name) for name in names)
            first_word = peer in self._deciders and peer not in self._sent
            if first_word or (has_news and (heard_all or peer in self._deciders)):
                yield peer, self._prune_for(peer)

    def resend(self) -> Iterator[tuple[str, Prune]]:
        yield from self._sent.items()

    def _is_news(self, peer: str, name: str) -> bool:
        domain, agreed = self._network.domain(name), self._agreed[peer, name]
        if self._tellings[peer, name] < _FREE_TELLINGS:
            return domain != agreed
        return len(agreed) - len(domain) >= _LEAST_SHARE * len(agreed)

    def _prune_for(self, peer: str) -> Prune:
        domains = {}
        for name in self._shared[peer]:
            self._tellings[peer, name] += self._network.domain(name) != self._agreed[peer, name]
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
