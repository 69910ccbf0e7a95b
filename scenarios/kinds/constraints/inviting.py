"""Reads an inviter's `kind: constraints` file into the convener's view and each party's terms."""

from fractions import Fraction

from accord.core.model.goals import FuzzyGoal, WeightedGoal
from accord.core.model.statements import extent_of
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.kinds.constraints.reader import Document, objective_in, read_document
from accord.scenarios.kinds.constraints.scenario import ConstraintsScenario
from accord.scenarios.kinds.constraints.shared import Objective, Scale, Variable, written
from accord.scenarios.kinds.constraints.terms import ModelTerms
from accord.scenarios.reading.node import Node
from accord.scenarios.scenario import Options
from accord.scenarios.terms import PublicTerms


def read(root: Node, options: Options) -> PublicTerms:
    document = read_document(root)
    model = document.model
    if model.lengths:
        raise root.error("the terms of an invitation cannot have lengths or timelines")
    if model.ranking.betters:
        raise root.error("an invitation cannot have decisions; use accord split for such a problem")
    model.publish(list(model.owners))
    goal = _goal(root, document)
    steps = {agent: extent_of(own).reach // model.unit for agent, own in model.statements.items()}
    spare = (INTEGER_LIMIT - sum(steps.values())) // len(steps)
    variables = tuple(Variable.of(*each) for each in model.declarations.items())
    parties = [
        ModelTerms(
            agent=agent,
            agents=tuple(model.agents),
            variables=variables,
            goal=goal,
            constraints=tuple(written(n) for holder, n in document.constraints if holder == agent),
            cost_limit=steps[agent] + spare,
        )
        for agent in model.agents
    ]
    return PublicTerms(ConstraintsScenario(model).public_view(), parties)


def _goal(root: Node, document: Document) -> Objective | Scale | None:
    """It also fixes the model's unit, which must not depend on any party's own amounts."""
    model, top, _ = document
    if isinstance(goal := model.goal, FuzzyGoal):
        return Scale(degrees=goal.scale, leximin=goal.leximin)
    key = next((key for key in ("minimize", "maximize") if key in top), None)
    if key is None or not isinstance(goal, WeightedGoal):
        if goal or "unit" in top:
            cause = "terms with costs, weights or a unit must say 'minimize:' or 'maximize:'"
            raise top.get("unit", root).error(f"{cause}, with or without an expression")
        return None
    if "unit" not in top:
        # The largest unit that admits both the public amounts and any whole number.
        with root.blamed("without a 'unit', "):
            model.fix_unit(Fraction(1, model.unit.denominator))
    given = objective_in(key, top[key])
    return Objective(
        sense=goal.sense,
        aggregate=goal.aggregate,
        expression=given.get("expression"),
        agent=given.get("agent"),
        unit=model.unit.as_integer_ratio(),
    )
