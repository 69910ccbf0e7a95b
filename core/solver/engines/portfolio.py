"""The default engine: Pumpkin, with the native engine for the calls that could get it stuck.

Pumpkin reads no clock while it propagates or extracts a core, and `pumpkin_stalls.py` says when
either may take long. There the native engine goes first. If that runs out of time, the problem is
hard for another reason, and Pumpkin gets it in a way that cannot exhaust the memory.
"""

from collections.abc import Sequence
from time import thread_time

from accord.core.primitives.atoms import Atom, Difference
from accord.core.primitives.constraints import Clause, Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core, Engine, Solution
from accord.core.solver.engines.pumpkin_stalls import StallEstimator

# A step of propagation takes Pumpkin about 3 microseconds and 200 bytes. Extracting a core from
# a few thousand steps round a cycle can take it minutes.
_QUICK_STEPS = 2_000
_BEARABLE_STEPS = 3_000_000
_FIRST_PATIENCE = 3
_OVERRUN_SECONDS = 0.1
_NATIVE_TRY_SECONDS = 0.01

_Addition = tuple[str, Domain] | Primitive


class _Member:
    """An engine that is made, and told of the additions, only when it is needed."""

    def __init__(self, is_native: bool, seed: int, additions: Sequence[_Addition]) -> None:
        self._is_native, self._seed, self._additions = is_native, seed, additions
        self._engine: Engine | None = None
        self._told = 0

    def ready(self) -> Engine:
        engine = self._engine = self._engine or self._new_engine()
        for addition in self._additions[self._told :]:
            if isinstance(addition, tuple):
                engine.add_variable(*addition)
            else:
                engine.add(addition)
            self._told += 1
        return engine

    def _new_engine(self) -> Engine:
        if self._is_native:
            from accord.core.solver.engines.native import NativeEngine

            return NativeEngine(self._seed)
        from accord.core.solver.engines.pumpkin import PumpkinEngine

        return PumpkinEngine(self._seed)


class PortfolioEngine:
    """An `Engine` for the constraints that Pumpkin takes."""

    def __init__(self, seed: int = 0) -> None:
        self._seed = seed
        self._additions: list[_Addition] = []
        self._native = _Member(True, seed, self._additions)
        self._pumpkin = _Member(False, seed, self._additions)
        self._posted: tuple[tuple[Atom, ...], _Member] | None = None
        self._stalls = StallEstimator()
        self._has_overrun = False
        self._time_outs = 0
        self._patience = _FIRST_PATIENCE

    def add_variable(self, name: str, domain: Domain) -> None:
        self._stalls.add_variable(name, domain)
        self._additions.append((name, domain))

    def add(self, constraint: Primitive) -> None:
        self._stalls.add(constraint)
        self._additions.append(constraint)

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        stalls = self._stalls
        differences = tuple([atom for atom in assumptions if isinstance(atom, Difference)])
        if differences and stalls.steps_with(differences) > _QUICK_STEPS:
            return self._native.ready().solve(assumptions, seconds)
        steps = stalls.steps
        is_risky = steps > _QUICK_STEPS or self._has_overrun
        if steps > _BEARABLE_STEPS or (is_risky and self._time_outs < self._patience):
            outcome = self._native.ready().solve(assumptions, seconds)
            self._time_outs += outcome is None
            return outcome
        if assumptions and stalls.has_cycle_of_sums:
            return self._solve_without_extraction(tuple(dict.fromkeys(assumptions)), seconds)
        if differences:
            stalls.add(Clause(differences))  # Pumpkin keeps them, and may choose them freely
        pumpkin, began = self._pumpkin.ready(), thread_time()
        outcome = pumpkin.solve(assumptions, seconds)
        if isinstance(outcome, Core) and thread_time() - began > seconds + _OVERRUN_SECONDS:
            self._has_overrun = True
            self._patience = 4 * self._time_outs or self._patience
        return outcome

    def _solve_without_extraction(
        self, assumptions: tuple[Atom, ...], seconds: float
    ) -> Solution | Core | None:
        """Solve without letting Pumpkin extract a core.

        The native engine gets a short try. Then a new Pumpkin model takes the assumptions as
        constraints, and if it fails, all of them are the core.
        """
        if not self._posted or self._posted[0] != assumptions:
            outcome = self._native.ready().solve(assumptions, min(seconds, _NATIVE_TRY_SECONDS))
            if outcome is not None:
                return outcome
            self._posted = assumptions, _Member(False, self._seed, self._additions)
            pumpkin = self._posted[1].ready()
            for atom in assumptions:
                pumpkin.add(Clause((atom,)))
        outcome = self._posted[1].ready().solve((), seconds)
        return Core(assumptions) if isinstance(outcome, Core) else outcome
