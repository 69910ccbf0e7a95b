"""XCSP's relations, hard or soft, as tables of costs."""

import re
from collections.abc import Sequence

from accord.core.errors import InputError
from accord.core.primitives.domain import Domain
from accord.core.wording import quoted
from accord.scenarios.formats.xcsp.document import Element
from accord.scenarios.formats.xcsp.terms import INTEGER
from accord.scenarios.kinds.dcop.problem import Cost, Row, Sense, Table, cost_of

_LENGTH_LIMIT = 100
_REAL = re.compile(
    r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,2})?|inf(inity)?)", re.IGNORECASE
)


def relation(element: Element, sense: Sense) -> tuple[int, Table]:
    """Its arity and its table. A cost holds for the tuples that follow it, up to the next cost."""
    semantics, arity = element.required("semantics"), element.required("arity")
    if semantics not in ("soft", "supports", "conflicts"):
        raise element.error(
            f"semantics must be soft, supports or conflicts, not {quoted(semantics)}"
        )
    if not INTEGER.fullmatch(arity):
        raise element.error(f"arity must be an integer, not {quoted(arity)}")
    current: Cost = None if semantics == "conflicts" else 0
    default: Cost = 0 if semantics == "conflicts" else None
    if semantics == "soft" and (given := element.optional("defaultCost")) is not None:
        default = cost(element, given, sense)
    costs: dict[Row, Cost] = {}
    for entry in filter(str.strip, element.text().split("|")):
        price, colon, values = entry.rpartition(":")
        if colon and semantics != "soft":
            raise element.error(f"{quoted(entry.strip())} has a cost, but the relation is not soft")
        if colon:
            current = cost(element, price.strip(), sense)
        elif semantics == "soft" and not costs:
            raise element.error("the first tuple of a soft relation needs a cost, like '5: 1 2'")
        words = values.split()
        if len(words) != int(arity) or not all(map(INTEGER.fullmatch, words)):
            raise element.error(f"the tuple {quoted(values.strip())} is not {arity} integers")
        costs[tuple(map(int, words))] = current
    return int(arity), Table(costs, default)


def cost(element: Element, text: str, sense: Sense) -> Cost:
    if len(text) > _LENGTH_LIMIT or not _REAL.fullmatch(text):
        raise element.error(
            f"a cost must be a number or infinity, not {quoted(text)}; it may have up to"
            f" {_LENGTH_LIMIT} characters, and an exponent up to 99"
        )
    if text.lstrip("+-").isdigit():
        return int(text)
    try:
        return cost_of(float(text), sense)
    except InputError as error:
        raise element.error(str(error)) from None


def within(table: Table, domains: Sequence[Domain]) -> Table:
    """One relation may serve variables with narrower domains than its tuples cover."""
    costs = {
        row: own for row, own in table.costs.items() if all(map(Domain.__contains__, domains, row))
    }
    return table if len(costs) == len(table.costs) else Table(costs, table.default)
