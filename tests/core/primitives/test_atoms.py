from random import Random

from accord.core.primitives.atoms import Difference, Nogood, Unary

from support.primitives import VALUES, random_atom, solutions

NOGOOD = Nogood((Unary("y", ">=", 2), Difference("x", "y", -1)), frozenset())


def test_exactly_one_of_an_atom_and_its_negation_holds():
    rng = Random(0)
    for _ in range(200):
        atom = random_atom(rng, ["x", "y"])
        assert atom.negated().negated() == atom
        for values in solutions({"x": VALUES, "y": VALUES}, []):
            assert atom.holds(values) != atom.negated().holds(values)


def test_atoms_print_as_comparisons():
    assert [str(atom) for atom in NOGOOD.atoms] == ["y >= 2", "x - y <= -1"]


def test_a_nogood_names_each_variable_once():
    assert NOGOOD.scope == ("y", "x")


def test_a_nogood_rules_out_only_values_that_make_every_atom_true():
    assert NOGOOD.rules_out({"x": 1, "y": 2})
    assert not NOGOOD.rules_out({"x": 2, "y": 2})
    assert not NOGOOD.rules_out({"y": 2})
    assert Nogood((), frozenset()).rules_out({})
