"""Turns constraints into the primitives that engines understand."""

from collections.abc import Iterable, Mapping
from typing import cast

from accord.core.errors import InputError
from accord.core.expressions.formula import Formula
from accord.core.primitives.constraints import Clause, Constraint, Primitive
from accord.core.primitives.domain import Domain


def flatten(
    constraints: Iterable[Constraint], domains: Mapping[str, Domain]
) -> tuple[dict[str, Domain], list[Primitive]]:
    """Auxiliary variables and primitives that allow the same values within `domains`.

    Primitives pass through. An auxiliary's name starts with a NUL, and its value follows from
    those of the given variables. Raises `InputError` if a formula could overflow an engine.
    """
    primitives: list[Primitive] = []
    formulas = []
    for constraint in constraints:
        if not isinstance(constraint, Formula):
            primitives.append(cast(Primitive, constraint))
        elif all(domains[name] for name in constraint.scope):
            formulas.append(constraint)
        else:
            primitives.append(Clause(()))
    if not formulas:
        return {}, primitives

    # Most agents hold only primitives, and start sooner without these.
    from accord.core.expressions.flattening.encoding import Encoding
    from accord.core.expressions.flattening.translation import Translation

    encoding = Encoding(domains)
    translation = Translation(encoding)
    try:
        for formula in formulas:
            translation.require(formula.expression)
    except RecursionError:  # within the nesting limit, but called from deep in a stack
        raise InputError("the expression is nested too deeply; split it up") from None
    return encoding.auxiliaries, primitives + encoding.primitives
