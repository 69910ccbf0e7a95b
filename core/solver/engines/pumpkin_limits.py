"""Which problems Pumpkin cannot solve, or solves badly. This module does not load Pumpkin."""

from collections.abc import Iterable, Mapping

from accord.core.primitives.constraints import Cumulative, Linear, Predicate, Primitive
from accord.core.primitives.domain import Domain

_LARGEST = 2**31 - 2
# Over wider domains, even a cycle that `pumpkin_stalls.py` overlooks would exhaust the memory.
_WIDEST = 1_000_000


def suits_pumpkin(domains: Mapping[str, Domain], constraints: Iterable[Primitive]) -> bool:
    """Whether to prefer the compiled engine to the native one for this problem."""
    if not all(domain and domain.max - domain.min <= _WIDEST for domain in domains.values()):
        return False
    return not any(isinstance(each, Predicate) or overflows(each, domains) for each in constraints)


def overflows(constraint: Primitive, domains: Mapping[str, Domain]) -> bool:
    """Whether propagating the constraint could take Pumpkin beyond 32 bits."""
    match constraint:
        case Linear(terms, _, constant):
            ends = [(by * domains[name].min, by * domains[name].max) for by, name in terms]
            below, above = sum(min(0, *end) for end in ends), sum(max(0, *end) for end in ends)
            weight = sum(abs(by) for by, _ in terms)
            return max(max(-below, above) + abs(constant), weight) > _LARGEST
        case Cumulative(scope, durations, demands, capacity) if scope:
            first = min(0, *(domains[name].min for name in scope))
            last = max(domains[name].max for name in scope) + max(durations)
            return max(last - first, sum(demands), capacity, *durations) > _LARGEST
    return False
