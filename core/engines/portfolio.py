"""The default engine: Pumpkin, with the native engine for the calls that could get it stuck.

Pumpkin reads no clock while it propagates or extracts a core, and `pumpkin_limits.py` says when
either may take long. There the native engine goes first. If that keeps running out of time, the
problem is hard for another reason, and Pumpkin gets it unless it could exhaust the memory.
"""

from collections.abc import Sequence
from time import thread_time

from accord.core.atoms import Atom, Difference
from accord.core.constraints import Clause, Primitive
from accord.core.domain import Domain
from accord.core.engines.interface import Core, Engine, Solution
from accord.core.engines.pumpkin_limits import Hazards

# A step of propagation takes Pumpkin about 3 microseconds and 200 bytes.
_QUICK_STEPS = 50_000
_BEARABLE_STEPS = 3_000_000
_FIRST_PATIENCE = 3
_OVERRUN_SECONDS = 0.1


class PortfolioEngine:
    """An `Engine` for the constraints that Pumpkin takes. Each member is made when it is needed."""

    def __init__(self, seed: int = 0) -> None:
        self._seed = seed
        self._additions: list[tuple[str, Domain] | Primitive] = []
        self._members: dict[bool, tuple[Engine, int]] = {}
        """By whether it is native: the engine, and how many of the additions it has had."""
        self._hazards = Hazards()
        self._has_overrun = False
        self._time_outs = 0
        self._patience = _FIRST_PATIENCE

    def add_variable(self, name: str, domain: Domain) -> None:
        self._hazards.add_variable(name, domain)
        self._additions.append((name, domain))

    def add(self, constraint: Primitive) -> None:
        self._hazards.add(constraint)
        self._additions.append(constraint)

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        hazards = self._hazards
        differences = [atom for atom in assumptions if isinstance(atom, Difference)]
        if hazards.steps_with(differences) > _QUICK_STEPS:
            return self._member(is_native=True).solve(assumptions, seconds)
        steps = hazards.steps
        is_risky = steps > _QUICK_STEPS or self._has_overrun or hazards.has_cycle_of_sums
        if steps > _BEARABLE_STEPS or (is_risky and self._time_outs < self._patience):
            outcome = self._member(is_native=True).solve(assumptions, seconds)
            self._time_outs += outcome is None
            return outcome
        hazards.add(Clause(tuple(differences)))  # Pumpkin keeps them, and may choose them freely
        pumpkin, began = self._member(is_native=False), thread_time()
        outcome = pumpkin.solve(assumptions, seconds)
        if isinstance(outcome, Core) and thread_time() - began > seconds + _OVERRUN_SECONDS:
            self._has_overrun = True
            self._patience = 4 * self._time_outs or self._patience
        return outcome

    def _member(self, is_native: bool) -> Engine:
        engine, had = self._members.get(is_native) or (self._new_member(is_native), 0)
        for addition in self._additions[had:]:
            if isinstance(addition, tuple):
                engine.add_variable(*addition)
            else:
                engine.add(addition)
        self._members[is_native] = engine, len(self._additions)
        return engine

    def _new_member(self, is_native: bool) -> Engine:
        if is_native:
            from accord.core.engines.native import NativeEngine

            return NativeEngine(self._seed)
        from accord.core.engines.pumpkin import PumpkinEngine

        return PumpkinEngine(self._seed)
