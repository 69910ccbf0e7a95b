"""`propagate`, which shows the values that constraint propagation alone leaves."""

from collections.abc import Collection, Mapping
from numbers import Real
from typing import cast

from accord._problem import Problem
from accord.core.algorithms.timelines.extension import propagated
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.choices import DEFAULT_TIMEOUT, PropagationLevel, require_choice
from accord.core.errors import InputError
from accord.core.model.variables import LISTED_VALUES_LIMIT
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.constraints.scenario import ConstraintsScenario


def propagate(
    problem: Problem, *, timeout: float = DEFAULT_TIMEOUT, consistency: PropagationLevel = "arc"
) -> dict[str, Collection[int] | Collection[str]]:
    """The values that each variable keeps under the hard constraints, without any search.

    No solution has any other, and all are empty if that refutes the problem. They come as a list
    or, if over 100,000, as a collection that is never expanded. After `timeout` seconds the
    values that are left by then are returned. A timeline's mandatory steps are `x[0]`, `x[1]`...

    With `consistency="path"` it also rules out pairs of values, which is slower and leaves fewer.

    This runs in the caller's process and starts no agent. It shows private variables too.
    """
    if not isinstance(problem._scenario, ConstraintsScenario):
        raise InputError("only a problem of kind 'constraints' can be propagated")
    if not (isinstance(timeout, Real | float) and timeout > 0):
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
    require_choice("consistency", consistency, PropagationLevel)
    model = problem._scenario.model
    rules = [each.rule for own in model.statements.values() for each in own if each.rule]
    unrolled = Subproblem("everyone", model.domains, frozenset(), tuple(rules))
    whole = TimelineNetwork.of(unrolled, model.timelines, model.lengths)
    left = propagated(whole, {}, timeout, bool(model.lengths), consistency).domains
    return {
        name: _shown(domain, model.symbols(name) or model.symbols(name.partition("[")[0]))
        for name, domain in left.items()
    }


def _shown(domain: Domain, symbols: Mapping[int, str] | None) -> Collection[int] | Collection[str]:
    if symbols:
        return [symbol for code, symbol in symbols.items() if code in domain]
    return list(domain) if len(domain) <= LISTED_VALUES_LIMIT else cast(Collection[int], domain)
