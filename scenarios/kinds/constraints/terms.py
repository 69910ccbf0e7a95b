"""One party's terms in a constraint problem, and the model that its own entry makes of them.

Every party declares all the shared variables first and in the same order, so their symbols get the
same codes everywhere. The terms also fix the goal and the unit, so all agents have the same tiers.
"""

import json
from textwrap import shorten
from typing import Annotated, Literal

from accord.core.errors import InputError
from accord.core.expressions.arrays import Shape, item_names
from accord.core.model.amounts import spelled
from accord.core.model.model import Model
from accord.core.model.statements import extent_of
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.constraints.agent_input import SubproblemInput
from accord.scenarios.kinds.constraints.reader import ENTRY_KEYS, constraints_in, variables_in
from accord.scenarios.kinds.constraints.shared import Name, Objective, Scale, Variable, as_node
from accord.scenarios.kinds.constraints.statements import add_statement
from accord.scenarios.record import JsonValue, Limits
from accord.scenarios.terms import OwnData, Terms

_NO_GOAL = (
    "the terms have no goal, so a party can add no cost, utility or preference;"
    " the inviter must add 'minimize:', 'maximize:' or a 'scale'"
)


class ModelTerms(Terms):
    """`constraints` are the public ones that this party holds, as the inviter wrote them.

    `cost_limit` is the party's share of `INTEGER_LIMIT`, in units, so that no total can overflow.
    """

    kind: Literal["constraints"] = "constraints"
    agents: tuple[Name, ...]
    variables: Annotated[tuple[Variable, ...], Limits(min_length=1)]
    goal: Objective | Scale | None
    constraints: tuple[JsonValue, ...]
    cost_limit: Annotated[int, Limits(ge=0, le=INTEGER_LIMIT)]

    def _lines(self) -> list[str]:
        lines = [
            f"You are {self.agent} in a constraint problem.",
            "These variables are shared, and the convener learns their values:",
            *(
                f"  {v.title} in {_short(v.domain_text)}, owned by {v.owner}"
                for v in self.variables
            ),
            self.goal.describe() if self.goal else "There is no goal, so any solution will do.",
        ]
        if self.constraints:
            lines.append("The terms give you these constraints:")
        for each in self.constraints:
            lines.append(
                f"  {each if isinstance(each, str) else json.dumps(each, ensure_ascii=False)}"
            )
        soft = ", hard or soft" if self.goal else ""
        lines.append(f"Your data may add private 'variables', and your own 'constraints'{soft}.")
        return lines

    def agent_input(self, data: OwnData) -> SubproblemInput:
        return self.agent_input_of(self.model(data))

    def model(self, data: OwnData) -> Model:
        """The terms and the party's entry, to which the party may add more under its own name."""
        model = self._public_model()
        entry = data.only_entry(self.agent, "agents", ENTRY_KEYS)
        shared = {variable.name: variable for variable in self.variables}
        for name, node, values, shape in variables_in(entry):
            with node.blamed():
                if name in shared:
                    self._narrow(model, shared[name], values, shape)
                else:
                    model.add_variable(self.agent, name, values, shape)
        for node in constraints_in(entry):
            add_statement(model, self.agent, node)
            if self.goal is None and model.statements[self.agent][-1].soft:
                raise node.error(_NO_GOAL)
        if "constraints" in entry:
            with entry["constraints"].blamed():
                self._require_cost_limit(model)
        return model

    def agent_input_of(self, model: Model) -> SubproblemInput:
        """Raises `InputError` unless the model is that of the terms plus the party's own part."""
        public = self._public_model()
        if model.lengths:
            cause = "an invited party cannot have timelines or their lengths"
            raise InputError(f"{cause}, such as {quoted(model.lengths[0])}")
        if model.ranking.betters:
            raise InputError("an invited party cannot have decisions")
        if list(model.agents) != list(public.agents):
            raise InputError("a party cannot change who takes part")
        if model.goal != public.goal or model.unit != public.unit:
            raise InputError("a party cannot change the goal or unit" if self.goal else _NO_GOAL)
        self._require_same_variables(model, public)
        for agent, stated in public.statements.items():
            own = model.statements[agent]
            if (own[: len(stated)] if agent == self.agent else own) != stated:
                cause = f"can only add constraints of its own, but those of {quoted(agent)} differ"
                raise InputError(f"{quoted(self.agent)} {cause} from the terms")
        self._require_cost_limit(model)
        subproblem = next(each for each in model.subproblems() if each.agent == self.agent)
        return SubproblemInput.of(subproblem, model)

    def _public_model(self) -> Model:
        model = Model()
        for agent in self.agents:
            model.add_agent(agent)
        if self.agent not in self.agents:
            raise InputError(f"{quoted(self.agent)} is not among the agents")
        for variable in self.variables:
            variable.add_to(model)
        model.publish(list(model.owners))
        if self.goal:
            self.goal.add_to(model)
        for number, stored in enumerate(self.constraints, 1):
            add_statement(model, self.agent, as_node(stored, f"constraint {number} of the terms"))
        if model.goal and not self.goal:
            raise InputError("the terms have costs, but no goal")
        return model

    def _narrow(
        self, model: Model, shared: Variable, values: Domain | list[str], shape: Shape | None
    ) -> None:
        """A narrower domain becomes a constraint, because all holders must declare the same one."""
        name, declared = shared.name, Domain.covering(shared.spans)
        if shared.owner != self.agent:
            raise InputError(
                f"{quoted(name)} belongs to {quoted(shared.owner)}; a constraint may mention it"
                " without declaring it, and a private variable needs another name"
            )
        if shape != shared.shape:
            raise InputError(
                f"{quoted(name)} must have the shape that the terms give {shared.title}"
            )
        if not values:
            raise InputError(f"{name} has an empty domain")
        if isinstance(values, Domain):
            is_within = not shared.symbols and not values - declared
        else:
            is_within = set(values) <= set(shared.symbols)
        if not is_within:
            allowed = _short(shared.domain_text)
            raise InputError(f"the domain of {quoted(name)} must lie within the terms' {allowed}")
        for each in [name] if shape is None else item_names(name, shape):
            if isinstance(values, Domain):
                if values != declared:
                    cases = (f"{low} <= {each} <= {high}" for low, high in values.spans)
                    model.require(self.agent, " or ".join(cases))
            elif set(values) != set(shared.symbols):
                model.require_table(self.agent, [each], [[symbol] for symbol in values])

    def _require_same_variables(self, model: Model, public: Model) -> None:
        for name in (*public.owners, *model.owners):
            if name in public.owners:
                fits = name in model.owners and _declared(model, name) == _declared(public, name)
            else:
                fits = model.owners[name] == self.agent
            if not fits:
                cause = f"can only add variables of its own, but {quoted(name)} differs"
                raise InputError(f"{quoted(self.agent)} {cause} from the terms")
        if model.public != public.public:
            raise InputError("a party cannot change which variables are shared")

    def _require_cost_limit(self, model: Model) -> None:
        reach, limit = extent_of(model.statements[self.agent]).reach, self.cost_limit * model.unit
        if reach > limit:
            raise InputError(
                f"the costs of {quoted(self.agent)} can add up to {spelled(reach)}, and the terms"
                f" allow it {spelled(limit)}; lower them, or ask the inviter for a larger 'unit'"
            )


def require_sound(terms: ModelTerms) -> None:
    """Restored terms must make a model, as they did for the inviter."""
    try:
        terms.agent_input(OwnData())
    except InputError as error:
        raise InputError(printable(str(error))) from None


def _declared(model: Model, name: str) -> object:
    return model.owners[name], model.domains[name], model.symbols(name)


def _short(text: str) -> str:
    return shorten(text, 200, placeholder=" ...]")
