"""An agent's terms: those of its constraints that touch nothing private, in the wire's form."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Set
from typing import Any, get_args

import msgpack
import msgspec

from accord.agents.local_solver import LocalSolver
from accord.broker.messages import MAX_MESSAGE_BYTES, Epoch, MalformedMessageError, Terms
from accord.core.primitives.atoms import COMPARE, Difference, Unary, Values
from accord.core.primitives.constraints import (
    Clause,
    Cumulative,
    Maximum,
    Member,
    NoOverlap,
    Predicate,
    Primitive,
    Table,
)
from accord.core.primitives.domain import INTEGER_LIMIT, Domain

_KINDS = {kind.__name__: kind for kind in get_args(Primitive) if kind not in (Member, Predicate)}
_CONSTRAINT_BYTES = MAX_MESSAGE_BYTES // 2


def terms_of(solver: LocalSolver, epoch: Epoch, values: Values) -> Terms:
    """What does not fit in a message is left out, which only relaxes the terms."""
    subproblem = solver.subproblem
    auxiliaries = solver.flat.declared.keys() - subproblem.domains.keys()
    aliases = {name: f"{name} of {subproblem.agent}" for name in auxiliaries}
    primitives = [*solver.flat.primitives, *solver.cost_limits()]
    names, constraints, room = set(subproblem.public), [], _CONSTRAINT_BYTES
    for primitive in _clear_of(
        subproblem.domains.keys() - subproblem.public, auxiliaries, primitives
    ):
        if (kind := type(primitive).__name__) in _KINDS:
            fields = _fields_of(primitive)
            entry = kind, _renamed(fields, aliases)
            if _is_in_range(fields) and (size := len(msgpack.packb(entry))) <= room:
                room -= size
                constraints.append(entry)
                names.update(primitive.scope)
    return Terms(
        epoch=epoch,
        domains={aliases.get(name, name): solver.domain(name).spans for name in sorted(names)},
        constraints=tuple(constraints),
        values={name: value for name, value in values.items() if name in subproblem.public},
        tags=tuple(sorted(solver.tags)),
    )


def read_terms(terms: Terms) -> tuple[dict[str, Domain], list[Primitive]]:
    domains = {name: Domain.covering(spans) for name, spans in terms.domains.items()}
    primitives = []
    for kind, fields in terms.constraints:
        try:
            primitive = _primitive_of(kind, fields)
        except (KeyError, ValueError):
            raise MalformedMessageError("it has a constraint of no known form") from None
        is_in_range = _is_in_range(fields)
        if not (is_in_range and _is_coherent(primitive) and domains.keys() >= set(primitive.scope)):
            raise MalformedMessageError("it has a constraint that makes no sense")
        primitives.append(primitive)
    return domains, primitives


def _clear_of(
    private: Set[str], auxiliaries: Set[str], primitives: list[Primitive]
) -> Iterator[Primitive]:
    """Those that no chain of auxiliary variables links to a private one."""
    users: dict[str, list[Primitive]] = {}
    for primitive in primitives:
        for name in primitive.scope:
            users.setdefault(name, []).append(primitive)
    tainted, waiting = set(private), list(private)
    while waiting:
        linked = {name for user in users.get(waiting.pop(), ()) for name in user.scope}
        waiting += (fresh := (linked & auxiliaries) - tainted)
        tainted |= fresh
    return (primitive for primitive in primitives if tainted.isdisjoint(primitive.scope))


def _is_coherent(primitive: Primitive) -> bool:
    match primitive:
        case Maximum(operands):
            return bool(operands)
        case Table(scope, rows):
            return all(len(row) == len(scope) for row in rows)
        case NoOverlap(tasks, gaps):
            is_square = not gaps or {len(gaps), *map(len, gaps)} == {len(tasks)}
            return is_square and all(task.duration >= 1 for task in tasks)
        case Cumulative(scope, durations, demands, capacity):
            is_aligned = len(scope) == len(durations) == len(demands)
            return is_aligned and min((capacity, *durations, *demands)) >= 0
    return True


def _fields_of(primitive: Primitive) -> Any:
    """As plain dicts and lists. Unlike msgpack, JSON takes integers of any size."""
    return json.loads(msgspec.json.encode(primitive))


def _primitive_of(kind: str, fields: Mapping[str, Any]) -> Primitive:
    if kind != Clause.__name__:
        primitive: Primitive = msgspec.convert(fields, _KINDS[kind])
        return primitive
    # Both kinds of atom are triples, which only their second items tell apart.
    atoms = msgspec.convert(fields["atoms"], list[tuple[str, str, int]])
    return Clause(
        tuple(Unary(a, b, n) if b in COMPARE else Difference(a, b, n) for a, b, n in atoms)
    )


def _renamed(data: Any, aliases: Mapping[str, str]) -> Any:
    if isinstance(data, dict):
        return {key: _renamed(value, aliases) for key, value in data.items()}
    if isinstance(data, list):
        return [_renamed(item, aliases) for item in data]
    return aliases.get(data, data)


def _is_in_range(data: object) -> bool:
    if isinstance(data, dict):
        data = list(data.values())
    if isinstance(data, list):
        return all(map(_is_in_range, data))
    return not isinstance(data, int) or abs(data) <= 2 * INTEGER_LIMIT + 1
