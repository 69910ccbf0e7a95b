"""Random planning tasks in ADL, whose formulas are nested tuples that are evaluated as they are."""

from itertools import product

from support.plans import THINGS, RandomTask, paid

_ATOMS = [("p",), ("r", "?a"), ("q", None), ("q", None), ("s", "?a", None), ("s", "?a", None)]


def text_of(tree):
    return tree if isinstance(tree, str) else f"({' '.join(map(text_of, tree))})"


def holds(formula, state, terms):
    match formula:
        case ("not", inner):
            return not holds(inner, state, terms)
        case ("imply", premise, conclusion):
            return holds(conclusion, state, terms) or not holds(premise, state, terms)
        case ("and" | "or" as word, *members):
            return (all if word == "and" else any)(holds(each, state, terms) for each in members)
        case ("forall" | "exists" as word, (variable, *_), body):
            truths = (holds(body, state, {**terms, variable: thing}) for thing in THINGS)
            return (all if word == "forall" else any)(truths)
    fact = tuple(terms.get(term, term) for term in formula)
    return fact[1] == fact[2] if fact[0] == "=" else fact in state


def outcomes(effect, state, terms):
    match effect:
        case ("and", *members):
            return [found for each in members for found in outcomes(each, state, terms)]
        case ("when", condition, then):
            return outcomes(then, state, terms) if holds(condition, state, terms) else []
        case ("forall", (variable, *_), body):
            return [o for t in THINGS for o in outcomes(body, state, {**terms, variable: t})]
        case ("not", atom):
            return [(tuple(terms.get(term, term) for term in atom), False)]
    return [(tuple(terms.get(term, term) for term in effect), True)]


def _atom(rng, names):
    return tuple(term or rng.choice(names) for term in rng.choice(_ATOMS))


def _quantifier(rng, names):
    """Its variable often hides another."""
    variable = rng.choice(["?x", "?z"])
    return (variable, "-", "thing"), [*names, variable, variable]


def _condition(rng, names, depth):
    word = rng.choice(["atom", "not", "and", "or", "or", "imply", "forall", "exists"])
    if not depth or word == "atom":
        return ("=", *rng.sample(names, 2)) if rng.random() < 0.1 else _atom(rng, names)
    if word in ("forall", "exists"):
        declared, names = _quantifier(rng, names)
        return word, declared, _condition(rng, names, depth - 1)
    count = {"not": 1, "imply": 2}.get(word) or rng.choice([0, 1, 2, 2, 2, 2, 3])
    return word, *(_condition(rng, names, depth - 1) for _ in range(count))


def _effect(rng, names, depth):
    word = rng.choice(["literal", "and", "when", "when", "forall"]) if depth else "literal"
    if word == "and":
        return word, *(_effect(rng, names, depth - 1) for _ in range(2))
    if word == "when":
        return word, _condition(rng, names, 2), _effect(rng, names, depth - 1)
    if word == "forall":
        declared, names = _quantifier(rng, names)
        return word, declared, _effect(rng, names, depth - 1)
    return _atom(rng, names) if rng.random() < 0.55 else ("not", _atom(rng, names))


class RandomAdlTask(RandomTask):
    """`wishes` are the goals that are no literals, each with the agent to which it is private."""

    def __init__(self, rng, dialect, has_costs):
        super().__init__(rng, dialect, has_costs)
        agent = rng.choice(self.agents)
        some = "exists", ("?z", "-", "thing")
        candidates = [
            (None, ("or", ("p",), ("forall", some[1], ("not", ("q", "?z"))))),
            (None, (*some, ("and", ("q", "?z"), ("not", ("p",))))),
            (agent, ("imply", ("r", agent), (*some, ("s", agent, "?z")))),
            (agent, ("or", ("r", agent), ("not", ("s", agent, "c")))),
        ]
        if dialect in ("plain", "typed"):
            candidates += [(None, ("or", ("r", self.agents[0]), ("s", agent, "o"), ("p",)))] * 2
        self.wishes = rng.sample(candidates, rng.randint(0, 2))

    def _action(self, rng):
        names = ["?x", "c"]
        effect = "and", *(_effect(rng, names, 2) for _ in range(2))
        return {"?x": THINGS}, _condition(rng, names, 3), effect, rng.randint(0, 4) * self.has_costs

    def successors(self, state):
        for (name, action), thing in product(self.actions.items(), THINGS):
            agent, _, precondition, effect, cost = action
            terms = {"?a": agent, "?x": thing}
            if holds(precondition, state, terms):
                gives = outcomes(effect, state, terms)
                after = state - {f for f, _ in gives} | {f for f, truth in gives if truth}
                yield f"({name} {agent} {thing})", after, cost

    def is_goal(self, state):
        return super().is_goal(state) and all(holds(wish, state, {}) for _, wish in self.wishes)

    def _body(self, parameters, precondition, effect, cost):
        return (
            f"?x - thing) :precondition {text_of(precondition)}"
            f" :effect (and {text_of(effect)} {paid(cost)})"
        )

    def _problem(self, agents):
        wishes = (text_of(wish) for owner, wish in self.wishes if owner in (None, *agents))
        return super()._problem(agents).replace("(:goal (and", f"(:goal (and {' '.join(wishes)}")
