"""Turns a failed agent view into a small nogood that rules out as much as it can.

Every step replaces atoms by weaker ones that the view still satisfies, and keeps the change only
if the engine refutes the result. An engine that runs out of time just ends the widening.

When the same wide variables fail twice, the nogood names their differences instead of their bounds,
so the work does not grow with the width of the domains.

Small domains are widened in one engine call. Widening as far as possible saves under a third of the
nogoods, and makes each several times dearer. On hard timetables, it did not help to widen a nogood
one variable after another.

Large cores are shrunk only while that pays. On timetables, nine tries in ten fail and take half of
the engine's time.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations

from accord.agents.local_solver import LocalSolver, is_budget
from accord.core.primitives.atoms import Atom, Difference, Unary, Values
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core

# Up to this size a domain is widened value by value, in one engine call for all variables.
_SMALL_DOMAIN = 64

# Shrinking takes an engine call for each atom, and some problems' cores are minimal as they come.
# So larger cores are shrunk on credit, which each dropped atom earns and each nogood tops up.
_SMALL_CORE = 3
_CALLS_PER_DROP, _CALLS_PER_NOGOOD = 4, 0.25

# The first round finds differences. The second relates those variables that the first left fixed.
_ROUNDS_OF_DIFFERENCES = 2
_ZERO = ""
"""In a difference, stands for 0."""


class _OutOfTimeError(Exception):
    pass


class Widener:
    def __init__(self, solver: LocalSolver) -> None:
        self._solver = solver
        self._credit = 0.0
        self._bounded: set[frozenset[str]] = set()

    def widen(self, core: Sequence[Unary]) -> tuple[Atom, ...]:
        """`core` holds refuted equalities, in order of falling priority."""
        try:
            if len(core) <= _SMALL_CORE:
                core = _shrink(self._solver, core)
            elif self._credit >= 0:
                size, core = len(core), _shrink(self._solver, core)
                self._credit += _CALLS_PER_DROP * (size - len(core)) - len(core)
            else:
                self._credit += _CALLS_PER_NOGOOD
            return _as_distance(self._solver, core) or self._as_region(core)
        except _OutOfTimeError:
            return tuple(core)

    def _as_region(self, core: Sequence[Unary]) -> tuple[Atom, ...]:
        """Bounds come first. If the same wide variables fail again, bounds could take for ever."""
        solver = self._solver
        atoms = _as_sets(solver, core)
        names = {name for atom in atoms for name in atom.scope if not is_budget(name)}
        wide = frozenset(name for name in names if solver.domain(name).is_wide)
        if wide in self._bounded:
            with suppress(_OutOfTimeError):
                for _ in range(_ROUNDS_OF_DIFFERENCES):
                    atoms = _as_differences(solver, atoms, wide)
        elif len(wide) > 1:
            self._bounded.add(wide)
        return atoms


def _solve(solver: LocalSolver, atoms: Sequence[Atom]) -> Values | Core:
    outcome = solver.solve(atoms)
    if outcome is None:
        raise _OutOfTimeError
    return outcome if isinstance(outcome, Core) else outcome.values


def _shrink(solver: LocalSolver, core: Sequence[Unary]) -> Sequence[Unary]:
    """Drop what is not needed, lowest priority first, so that the nogood jumps far back."""
    for atom in reversed(core):
        if atom in core and len(core) > 1:
            outcome = _solve(solver, [other for other in core if other != atom])
            if isinstance(outcome, Core):
                core = [other for other in core if other in outcome.atoms]
    return core


def _as_distance(solver: LocalSolver, core: Sequence[Unary]) -> tuple[Atom, ...]:
    """Two values often clash only for their distance, wherever they lie."""
    if len(core) != 2 or any(is_budget(atom.variable) for atom in core):
        return ()
    (x, _, u), (y, _, v) = core
    distance: list[Atom] = [Difference(x, y, u - v), Difference(y, x, v - u)]
    if not isinstance(_solve(solver, distance), Core):
        return ()
    return tuple(_loosen_each(solver, [], distance))


def _as_sets(solver: LocalSolver, core: Sequence[Unary]) -> tuple[Atom, ...]:
    """Say `x == v` as "x is none of the other values", and see which of those matter."""
    small = {name: solver.domain(name) for name, _, _ in core if not is_budget(name)}
    small = {name: domain for name, domain in small.items() if len(domain) <= _SMALL_DOMAIN}
    exclusions, bounds = [], []
    for name, _, value in core:
        if name not in small:
            bounds += [Unary(name, ">=", value), Unary(name, "<=", value)]
        elif value not in small[name]:
            return tuple(_outside(name, value, small[name]))
        else:
            exclusions += [
                (abs(o - value), Unary(name, "!=", o)) for o in small[name] if o != value
            ]
    # The engine prefers early assumptions, so far values go first and near ones stay free.
    exclusions.sort(key=lambda pair: -pair[0])
    outcome = _solve(solver, [*(atom for _, atom in exclusions), *bounds])
    assert isinstance(outcome, Core)
    needed = set(outcome.atoms)
    sets: list[Atom] = []
    for name, domain in small.items():
        excluded = Domain.of(o for o in domain if Unary(name, "!=", o) in needed)
        sets += _describe(name, domain - excluded, domain)
    return (*sets, *_loosen_each(solver, sets, [atom for atom in bounds if atom in needed]))


def _as_differences(
    solver: LocalSolver, atoms: tuple[Atom, ...], wide: frozenset[str]
) -> tuple[Atom, ...]:
    """Add what two bounds imply together, as `x <= 5` and `y >= 3` do `x - y <= 2`, and see
    whether the bounds themselves are still needed."""
    kept = [atom for atom in atoms if not wide.issuperset(atom.scope)]
    bounds = [atom for atom in atoms if atom not in kept]
    known = {(left, right): at_most for left, right, at_most in map(_as_difference, bounds)}
    implied: dict[tuple[str, str], int] = {}
    for (left, via), (back, right) in permutations(known, 2):
        if via == back and left != right and (left, right) not in known:
            at_most = known[left, via] + known[via, right]
            implied[left, right] = min(at_most, implied.get((left, right), at_most))
    if not implied:
        return atoms
    added = [_as_atom(Difference(*ends, at_most)) for ends, at_most in implied.items()]
    return (*kept, *_loosen_each(solver, kept, [*added, *bounds]))


def _as_difference(bound: Atom) -> Difference:
    if isinstance(bound, Difference):
        return bound
    name, relation, value = bound
    return Difference(name, _ZERO, value) if relation == "<=" else Difference(_ZERO, name, -value)


def _as_atom(difference: Difference) -> Atom:
    left, right, at_most = difference
    if right == _ZERO:
        return Unary(left, "<=", at_most)
    return Unary(right, ">=", -at_most) if left == _ZERO else difference


def _describe(name: str, chosen: Domain, domain: Domain) -> list[Atom]:
    """Few atoms that, within `domain`, mean exactly `chosen`."""
    if chosen.is_fixed and not domain.is_fixed:
        return [Unary(name, "==", chosen.min)]
    atoms: list[Atom] = []
    if chosen.min > domain.min:
        atoms.append(Unary(name, ">=", chosen.min))
    if chosen.max < domain.max:
        atoms.append(Unary(name, "<=", chosen.max))
    holes = (domain - chosen).clipped(chosen.min, chosen.max)
    return atoms + [Unary(name, "!=", hole) for hole in holes]


def _outside(name: str, value: int, domain: Domain) -> list[Atom]:
    """The whole gap in `domain` around `value`."""
    below, above = domain.clipped(domain.min, value), domain.clipped(value, domain.max)
    atoms: list[Atom] = [Unary(name, ">=", below.max + 1)] if below else []
    return [*atoms, Unary(name, "<=", above.min - 1)] if above else atoms


def _loosen_each(solver: LocalSolver, kept: Sequence[Atom], bounds: Sequence[Atom]) -> list[Atom]:
    waiting = list(bounds)
    loosened: list[Atom] = []
    while waiting:
        bound = waiting.pop()
        if looser := _loosen(solver, [*kept, *waiting, *loosened], bound):
            loosened.append(looser)
    return loosened[::-1]


def _loosen(solver: LocalSolver, others: Sequence[Atom], bound: Atom) -> Atom | None:
    """The weakest form of a bound that is still refuted with the others; None if it is not needed.

    Gallops outward and then bisects, since most bounds move little.
    """
    outcome = _solve(solver, others)
    if isinstance(outcome, Core):
        return None
    refuted, feasible = 0, _excess(bound, outcome)
    while refuted + 1 < feasible:
        slack = min(2 * refuted + 1, (refuted + feasible) // 2)
        outcome = _solve(solver, [*others, _eased(bound, slack)])
        if isinstance(outcome, Core):
            refuted = slack
        else:
            feasible = _excess(bound, outcome)
    return _eased(bound, refuted)


def _eased(bound: Atom, slack: int) -> Atom:
    if isinstance(bound, Difference):
        return bound._replace(at_most=bound.at_most + slack)
    return bound._replace(value=bound.value + (slack if bound.relation == "<=" else -slack))


def _excess(bound: Atom, values: Values) -> int:
    """The least slack with which `values` satisfy the bound."""
    if isinstance(bound, Difference):
        return values[bound.left] - values[bound.right] - bound.at_most
    excess = values[bound.variable] - bound.value
    return excess if bound.relation == "<=" else -excess
