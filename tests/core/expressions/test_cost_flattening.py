import random
from itertools import product

import pytest

from accord.core.expressions.costs import CostTable, Penalty, Term, Tier
from accord.core.expressions.evaluate import UndefinedError
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause, Linear
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.engines.pumpkin import PumpkinEngine

from support.expressions import random_expression
from support.soak import sized

COLOURS = dict.fromkeys("xy", Domain.between(0, 2))


def own_cost(tier, values):
    try:
        return (max if tier.aggregate == "max" else sum)(cost.value(values) for cost in tier.costs)
    except UndefinedError:
        return None


def assert_equal_to_value(tier, domains, rows, engine):
    auxiliaries, primitives, cost = flatten_tier(tier, domains)
    assert all(name.startswith("\0") and name not in domains for name in auxiliaries)
    assert len(auxiliaries[cost].spans) == 1
    for name, domain in {**domains, **auxiliaries}.items():
        engine.add_variable(name, domain)
    for primitive in primitives:
        engine.add(primitive)
    for row in rows:
        values = dict(zip(domains, row, strict=True))
        assumptions = [Unary(name, "==", value) for name, value in values.items()]
        outcome, expected = engine.solve(assumptions, 30), own_cost(tier, values)
        assert type(outcome) is (Core if expected is None else Solution), (tier, values)
        if expected is not None:
            assert outcome.values[cost] == expected, (tier, values)
            others = [Unary(name, "!=", outcome.values[name]) for name in auxiliaries]
            engine.add(Clause((*(atom.negated() for atom in assumptions), *others)))
            assert isinstance(engine.solve(assumptions, 30), Core), ("two ways", tier, values)


def random_cost(rng, domains):
    form = rng.choice(["term", "penalty", "table", "table", "diagonal"])
    if form in ("term", "penalty"):
        expression = parse(random_expression(rng, domains), domains)
        return (
            Term(expression) if form == "term" else Penalty(Formula(expression), rng.randint(0, 5))
        )
    scope = tuple(rng.choices("xyz", k=2 if form == "diagonal" else rng.randint(1, 3)))
    rows = list(product(range(-1, 4), repeat=len(scope)))
    if form == "diagonal":
        listed, cost = rng.choice([True, False]), rng.randint(-3, 3)
        return CostTable(scope, {row: cost for row in rows if (row[0] == row[1]) == listed}, 1)
    share, costs = rng.choice([0.1, 0.5, 1]), rng.sample(range(-6, 20, 2), rng.randint(1, 4))
    return CostTable(scope, {row: rng.choice(costs) for row in rows if rng.random() < share}, 4)


@pytest.mark.parametrize(
    ("engine", "seeds"), [(PumpkinEngine, sized(80, soak=200)), (NativeEngine, sized(20, soak=40))]
)
def test_a_flattened_tier_determines_the_cost_that_its_definition_gives(engine, seeds):
    for rng in map(random.Random, range(seeds)):
        domains = {name: Domain.of(rng.sample(range(-1, 4), rng.randint(1, 4))) for name in "xyz"}
        costs = tuple(random_cost(rng, domains) for _ in range(rng.randint(1, 3)))
        tier = Tier(rng.choice(["sum", "max", "worst-agent"]), costs)
        domains["\0" + "0"] = Domain.of([7])
        assert_equal_to_value(tier, domains, product(*domains.values()), engine())


def test_a_sparse_table_over_wide_domains_stays_small():
    domains = dict.fromkeys("xyz", Domain.between(0, 99_999))
    tier = Tier("sum", (CostTable(("x", "y", "z"), {(0, 500, 99_999): 9, (40, 500, 700): 2}, 5),))
    assert len(flatten_tier(tier, domains)[1]) < 20
    rows = product([0, 1, 39, 40, 41], [0, 499, 500, 501], [699, 700, 701, 99_998, 99_999])
    assert_equal_to_value(tier, domains, rows, PumpkinEngine())


@pytest.mark.parametrize("equal", [True, False])
def test_a_price_on_equality_or_difference_is_one_reified_comparison(equal):
    costs = {(x, y): int((x == y) == equal) for x, y in product(range(3), repeat=2)}
    auxiliaries, primitives, _ = flatten_tier(Tier("sum", (CostTable(("x", "y"), costs),)), COLOURS)
    assert list(auxiliaries.values()) == [Domain.between(0, 1)]
    assert list(map(type, primitives)) == [Linear, Linear]


@pytest.mark.parametrize(("aggregate", "bounds"), [("sum", (7, 17)), ("max", (4, 9))])
def test_rows_and_defaults_that_cannot_occur_do_not_widen_the_cost(aggregate, bounds):
    full = CostTable(("x",), {(0,): 4, (1,): 9, (2,): 5, (7,): -50}, default=0)
    tier = Tier(aggregate, (full, CostTable(("y", "y"), {(0, 1): 99, (1, 1): 8}, default=3)))
    auxiliaries, _, cost = flatten_tier(tier, COLOURS)
    assert auxiliaries[cost] == Domain.between(*bounds)


def test_an_empty_domain_leaves_no_solution():
    assert flatten_tier(Tier("sum", (Term("x"),)), {"x": Domain()})[1] == [Clause(())]
