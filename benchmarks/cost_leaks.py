"""The share of a DCOP's cost tables that the convener can rebuild from the totals that it learns.

Each total at known values is a linear equation in the entries of the tables. The convener is
granted each table's scope, and that no cost is negative. As a control, it is also given what each
agent pays at the values in its reports, as it would be without masks.
"""

import argparse
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from math import prod
from pathlib import Path

from observers.recording import Recording, simulate

from accord.broker.messages import LEAST, MODULUS, Epoch, Query, Reply, Report
from accord.core.choices import Disclosure
from accord.core.expressions.costs import CostTable
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

Entry = tuple[str, int, tuple[int, ...]]
"""An agent, the number of one of its tables, and a row."""
Equation = tuple[frozenset[Entry], int]
Row = dict[Entry | None, Fraction]
"""The coefficients of an equation, with its total under None."""

RUNS: dict[str, tuple[Disclosure, Disclosure]] = {
    "`--disclose answer`": ("answer", "answer"),
    "the defaults": ("answer", "domains"),
    "starting at `domains`": ("domains", "domains"),
}


def entries(subproblem: Subproblem, values: Values) -> frozenset[Entry]:
    return frozenset(
        (subproblem.agent, number, tuple(values[name] for name in table.scope))
        for number, table in enumerate(subproblem.tiers[0].costs)
    )


def masked_sums(subproblems: Mapping[str, Subproblem], recording: Recording) -> Iterator[Equation]:
    """A sum is of use only if the values of its candidate were shown too."""
    shown: dict[tuple[str, int], Values] = {}
    asked: defaultdict[tuple[Epoch, int], dict[str, int]] = defaultdict(dict)
    masked: defaultdict[tuple[Epoch, int], dict[str, int]] = defaultdict(dict)
    for sender, recipient, message in recording.messages:
        match message:
            case Report() if message.confirmed:
                shown[sender, message.confirmed.costs[0]] = message.confirmed.values
            case Query() if message.candidate != LEAST and not message.dual:
                asked[message.epoch, message.serial][recipient] = message.candidate
            case Reply() if message.values is not None:
                shown[sender, asked[message.epoch, message.serial][sender]] = message.values
            case Reply() if message.masked is not None:
                _, masked[message.epoch, message.serial][sender] = struct.unpack(
                    ">2Q", message.masked
                )
    for query, numbers in asked.items():
        if len(masked[query]) == len(subproblems) and shown.keys() >= set(numbers.items()):
            each = (entries(subproblems[agent], shown[agent, n]) for agent, n in numbers.items())
            yield frozenset().union(*each), sum(masked[query].values()) % MODULUS


def own_costs(subproblems: Mapping[str, Subproblem], recording: Recording) -> Iterator[Equation]:
    for sender, _, report in recording.messages:
        if isinstance(report, Report) and report.confirmed:
            subproblem, values = subproblems[sender], report.confirmed.values
            cost = sum(table.value(values) for table in subproblem.tiers[0].costs)
            yield entries(subproblem, values), cost


def solved(equations: Iterable[Equation]) -> dict[Entry, Fraction]:
    """The entries that Gauss-Jordan elimination fixes. All entries of a sum of 0 are 0."""
    distinct = set(equations)
    distinct |= {(frozenset([e]), 0) for terms, total in distinct if not total for e in terms}
    pivots: dict[Entry, Row] = {}
    for terms, total in sorted(distinct, key=lambda equation: len(equation[0])):
        row: Row = {None: Fraction(total)}
        row.update(dict.fromkeys(terms, Fraction(1)))
        for entry in terms & pivots.keys():
            row = _eliminated(row, entry, pivots[entry])
        if pivot := next(filter(None, row), None):
            row = {entry: factor / row[pivot] for entry, factor in row.items()}
            pivots = {entry: _eliminated(other, pivot, row) for entry, other in pivots.items()}
            pivots[pivot] = row
    return {e: row.get(None, Fraction(0)) for e, row in pivots.items() if row.keys() <= {e, None}}


def _eliminated(row: Row, entry: Entry, pivot: Row) -> Row:
    if not (factor := row.get(entry)):
        return row
    both = {each: row.get(each, 0) - factor * pivot.get(each, 0) for each in row | pivot}
    return {each: value for each, value in both.items() if value}


def rebuilt(subproblems: Mapping[str, Subproblem], equations: Iterable[Equation]) -> float:
    known = solved(equations)
    for (agent, number, row), cost in known.items():
        table = subproblems[agent].tiers[0].costs[number]
        assert table.value(dict(zip(table.scope, row, strict=True))) == cost, "a wrong deduction"
    return len(known) / sum(
        prod(len(subproblem.domains[name]) for name in table.scope)
        for subproblem in subproblems.values()
        for table in subproblem.tiers[0].costs
    )


def _has_only_public_tables(subproblem: Subproblem) -> bool:
    return [tier.aggregate for tier in subproblem.tiers] == ["sum"] and all(
        isinstance(table, CostTable)
        and subproblem.public.issuperset(table.scope)
        and min([table.default, *table.costs.values()]) >= 0
        for table in subproblem.tiers[0].costs
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="a DCOP file")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], metavar="SEED")
    parser.add_argument("--seconds", type=float, default=10, help="the virtual time limit")
    arguments = parser.parse_args()
    print("| File | Seed | Run | Entries rebuilt | Without masks |\n|---|--:|---|--:|--:|")
    for path in arguments.files:
        subproblems = {each.agent: each.build() for each in load([path], Options()).agent_inputs()}
        if not all(map(_has_only_public_tables, subproblems.values())):
            parser.error(f"{path}: the costs must be one sum of tables over public variables")
        for seed in arguments.seeds:
            for name, (floor, ceiling) in RUNS.items():
                settings = Settings(ceiling, seed=seed, is_repeatable=True)
                run = simulate(subproblems.values(), settings, floor, seconds=arguments.seconds)
                masked = rebuilt(subproblems, masked_sums(subproblems, run))
                control = rebuilt(subproblems, own_costs(subproblems, run))
                print(f"| {path.stem} | {seed} | {name} | {masked:.0%} | {control:.0%} |")


if __name__ == "__main__":
    main()
