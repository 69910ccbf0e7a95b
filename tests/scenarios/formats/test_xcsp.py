from math import fmod, inf, trunc

import pytest

from accord.scenarios.kinds.dcop import modelling

from support.dcops import assert_means


def instance(definitions="", constraint="", parameters="", presentation=""):
    """Over x, y and z. Whatever is defined is called R."""
    use = f'<constraint name="C" {constraint}><parameters>{parameters}</parameters></constraint>'
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<instance>
<presentation {presentation}/>
<domains><domain name="D">-2..1 3</domain></domains>
<variables><variable name="x" domain="D"/><variable name="y" domain="D"/>
<variable name="z.1" domain="D"/></variables>
{definitions}
<constraints>{use if constraint else ""}</constraints>
</instance>"""


def with_relation(attributes, tuples, **more):
    definition = (
        f'<relations><relation name="R" arity="2" {attributes}>{tuples}</relation></relations>'
    )
    return instance(definition, 'scope="y x" reference="R"', **more)


def with_formula(tag, formula, parameters="x y z.1 2"):
    definition = f"""<{tag}s><{tag} name="R"><parameters>int a int b int c int k</parameters>
<expression><functional>{formula}</functional></expression></{tag}></{tag}s>"""
    return instance(definition, 'scope="x y z.1" reference="R"', parameters)


def with_global(name, parameters):
    return instance("", f'scope="x y z.1" reference="global:{name}"', parameters)


def hard(condition):
    return lambda *values: None if condition(*values) else inf


def peak(*tasks):
    return max(sum(h for start, n, h in tasks if start <= t < start + n) for t in range(-9, 9))


@pytest.fixture(params=["tables", "expressions"])
def either_form(request, monkeypatch):
    if request.param == "expressions":
        monkeypatch.setattr(modelling, "SMALL_TABLE", 1)
        monkeypatch.setattr(modelling, "ROW_LIMIT", 1)


def test_a_cost_carries_forward_and_tuples_outside_the_domains_are_passed_over(read):
    text = with_relation('semantics="soft" defaultCost="1.5"', "infinity: 1 1|0 3|5 : 3 0|9 9|1 0")
    costs = {(1, 1): inf, (0, 3): inf, (3, 0): 5, (1, 0): 5}
    assert_means(read(text), lambda x, y, z: costs.get((y, x), 1.5))


def test_without_a_default_cost_other_tuples_are_forbidden(read):
    text = with_relation(
        'semantics="soft"', "4: 1 0|-infinity: 0 0", presentation='maximize="true"'
    )
    assert_means(read(text), lambda x, y, z: 4 if (y, x) == (1, 0) else -inf)


@pytest.mark.parametrize("semantics", ["supports", "conflicts"])
@pytest.mark.parametrize("rows", [[], [(1, 0), (-2, 3)]])
def test_a_hard_relation_has_no_objective(read, semantics, rows):
    text = with_relation(f'semantics="{semantics}"', "|".join(f"{a} {b}" for a, b in rows))
    assert_means(read(text), hard(lambda x, y, z: ((y, x) in rows) == (semantics == "supports")))


def test_a_weighted_csp_has_an_initial_and_a_maximal_cost(read, refusal):
    text = with_relation('semantics="soft" defaultCost="2"', "9: 0 0")
    text = text.replace("<constraints>", '<constraints initialCost="3" maximalCost="9">')
    assert_means(read(text), lambda x, y, z: inf if x == y == 0 else 5)
    assert "maximalCost may bound the sum" in refusal(text.replace('Cost="9"', 'Cost="5"'))


FUNCTIONS = {
    "div(a, b)": lambda x, y, z: trunc(x / y),
    "mod(a,b)": lambda x, y, z: fmod(x, y) if y else inf,
    "div(abs(a), k)": lambda x, y, z: abs(x) // 2,
    "if(gt(a,b), pow(c,k), neg(min(a,max(b,-1))))": lambda x, y, z: (
        z * z if x > y else -min(x, max(y, -1))
    ),
    "add(" * 200 + "a" + ",mul(b,c))" * 200: lambda x, y, z: x + 200 * y * z,
}
PREDICATES = {
    "or(eq(b,0), ge(div(a,b),1))": lambda x, y, z: y == 0 or x / y >= 1,
    "xor(lt(a,b), iff(le(b,c), not(ne(a,c))))": lambda x, y, z: (x < y) != ((y <= z) == (x == z)),
    "and(true, eq(sub(a,b),c))": lambda x, y, z: x - y == z,
}
GLOBALS = [
    ("allDifferent", "[x y 0]", lambda x, y, z: len({x, y, 0}) == 3),
    ("alldifferent", "", lambda x, y, z: len({x, y, z}) == 3),
    ("weightedSum", "[{2 x}{-1 y} { 1 z.1 }]<gt/>-1", lambda x, y, z: 2 * x - y + z > -1),
    ("element", "x [y 7 0] z.1", lambda x, y, z: (x, z) in [(1, y), (3, 0)]),
    ("element", "x [y 7 -1..1] z.1", lambda x, y, z: (x, z) == (1, y) or (x == 3 and abs(z) <= 1)),
    (
        "cumulative",
        "[\n{x 2 1}\n{y 3 2} {z.1 1 2}] <le/> 3",
        lambda x, y, z: peak((x, 2, 1), (y, 3, 2), (z, 1, 2)) <= 3,
    ),
    ("cumulative", "[{x 2 1} {y 3 2}] <eq/> z.1", lambda x, y, z: peak((x, 2, 1), (y, 3, 2)) == z),
    (
        "cumulative",
        "[{x 2 y 1} {<nil/> 2 z.1 1}] 1",
        lambda x, y, z: y == x + 2 and peak((x, 2, 1), (z - 2, 2, 1)) <= 1,
    ),
]


@pytest.mark.usefixtures("either_form")
class TestInEitherForm:
    @pytest.mark.parametrize("formula", FUNCTIONS, ids=lambda formula: formula[:20])
    def test_a_function_is_a_cost(self, read, formula):
        assert_means(read(with_formula("function", formula)), FUNCTIONS[formula])

    @pytest.mark.parametrize("formula", PREDICATES)
    def test_a_predicate_is_a_condition(self, read, formula):
        assert_means(read(with_formula("predicate", formula)), hard(PREDICATES[formula]))

    @pytest.mark.parametrize(("name", "parameters", "condition"), GLOBALS)
    def test_a_global_constraint_has_its_meaning(self, read, name, parameters, condition):
        assert_means(read(with_global(name, parameters)), hard(condition))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            instance().replace('name="y"', 'name="y" type="random"'),
            "line 5: 'y' is a random variable",
        ),
        (
            instance().replace("<instance>", '<!DOCTYPE i [<!ENTITY e "x">]><instance>'),
            "line 2: a DOCTYPE",
        ),
        (instance()[:-5], "line 9: broken XML"),
        (instance().replace("-2..1", "1..x"), "line 4: '1..x' is neither an integer nor a range"),
        (instance().replace('name="y"', 'name="x"'), "duplicate variable 'x'"),
        (instance("<relation/>"), "line 7: unknown element 'relation' in <instance> (did you mean"),
        (instance(presentation='maximise="true"'), "line 3: unknown attribute 'maximise'"),
        (instance("", 'scope="x" reference="Q"'), "line 8: in 'C': unknown reference 'Q'"),
        (instance("", 'scope="w" reference="Q"'), "unknown variable 'w'"),
        ('<instance format="XCSP3" type="CSP"/>', "only XCSP 2.0 and 2.1"),
        (with_relation('semantics="soft" defaultcost="0"', ""), "did you mean 'defaultCost'"),
        (with_relation('semantics="soft"', "1 1"), "needs a cost"),
        (with_relation('semantics="supports"', "1 1|1"), "line 7: the tuple '1' is not 2 integers"),
        (with_formula("predicate", "eq(a, d)"), "line 8: unknown parameter 'd'"),
        (with_formula("predicate", "eq(a b)"), "unexpected 'b'"),
        (with_formula("predicate", "eq(a, b"), "not complete"),
        (with_formula("predicate", "eq(a)"), "eq takes 2 operands, not 1"),
        (with_formula("predicate", "eq(a, b)", "x y"), "takes 4 parameters, not 2"),
        (with_formula("function", "abs(" * 99 + "a" + ")" * 99), "nested more than 90 deep"),
        (with_formula("function", "pow(9, pow(9, 9))"), "limit of 1024 bits"),
        (with_global("circuit", ""), "unknown global constraint 'circuit'"),
        (with_global("weightedSum", "[{1 x}] 3"), "write the parameters of weightedSum like"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, text, message):
    assert message in refusal(text)
