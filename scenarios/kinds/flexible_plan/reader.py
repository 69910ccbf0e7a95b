"""Reads a file of `kind: flexible-plan`."""

from collections.abc import Iterable, Mapping
from typing import cast

from accord.core.choices import ExtractionMethod, require_choice
from accord.core.wording import quoted
from accord.scenarios.kinds.flexible_plan.grounding import Grounding
from accord.scenarios.kinds.flexible_plan.model import (
    SOLE_AGENT,
    Atom,
    Case,
    Comparison,
    Condition,
    Problem,
    Schema,
)
from accord.scenarios.kinds.flexible_plan.scenario import FlexibleScenario
from accord.scenarios.kinds.flexible_plan.vocabulary import (
    Parameters,
    Vocabulary,
    one_or_more,
    place_on,
    scale_in,
    word,
)
from accord.scenarios.reading.node import HEADER, Entry, Node
from accord.scenarios.scenario import Options

_GOAL_KEYS = ("when", "degree")
_OPERATOR_KEYS = (*_GOAL_KEYS, "effects")


def read(root: Node, options: Options) -> FlexibleScenario:
    required = ("scale", "propositions", "operators", "goals")
    fields = root.fields(
        "the file", required, ("truth", "objects", "initial", "extraction", *HEADER)
    )
    reader = _Reader(scale_in(fields["scale"], "'scale'"), Vocabulary(fields))
    initial = reader.initial(_listed(fields, "initial"))
    operators = {key: reader.operator(key, value) for key, value in _some(fields, "operators")}
    goals = {key: reader.goal(key, value) for key, value in _some(fields, "goals")}
    if reader.ownerless and len(reader.ownerless) < len(operators):
        raise reader.ownerless[0].error("this operator needs an 'owner', since others have one")
    problem = Problem(reader.scale, initial, _by_name(operators), _by_name(goals))
    grounding = Grounding(problem)
    for add, schemas in (grounding.add_operator, operators), (grounding.add_goal, goals):
        for key, schema in schemas.items():
            with key.blamed(f"{quoted(schema.name)}: "):
                add(schema)
    with root.blamed():
        scenario = FlexibleScenario(problem, grounding.agent_inputs())
    if node := fields.get("extraction"):
        method = node.text("'extraction'")
        with node.blamed():
            require_choice("'extraction'", method, ExtractionMethod)
        return scenario.extracting_by(cast(ExtractionMethod, method))
    return scenario


def _listed(fields: Mapping[str, Node], key: str) -> list[Node]:
    return one_or_more(fields[key], quoted(key)) if key in fields else []


def _some(fields: Mapping[str, Node], key: str) -> Iterable[Entry]:
    if not (entries := fields[key].entries(quoted(key))):
        raise fields[key].error(f"there are no {key}")
    return entries.values()


def _by_name(schemas: Mapping[Node, Schema]) -> dict[str, Schema]:
    named: dict[str, Schema] = {}
    for key, schema in schemas.items():
        if named.setdefault(schema.name, schema) is not schema:
            raise key.error(f"the name {quoted(schema.name)} is used twice")
    return named


class _Reader:
    def __init__(self, scale: tuple[str, ...], vocabulary: Vocabulary) -> None:
        self.scale, self._vocabulary = scale, vocabulary
        self.ownerless: list[Node] = []

    def initial(self, nodes: Iterable[Node]) -> dict[Atom, int]:
        truths: dict[Atom, int] = {}
        for node in nodes:
            atom, truth = self._vocabulary.setting(node, {})
            if truths.setdefault(atom, truth) != truth:
                raise node.error(f"{quoted(' '.join(atom))} already has another truth degree")
        return truths

    def operator(self, key: Node, node: Node) -> Schema:
        name = word(key, "an operator's name")
        keys = ("owner", "parameters", *_OPERATOR_KEYS, "cases")
        fields = node.fields(f"the operator {quoted(name)}", optional=keys)
        schema = self._schema(name, fields, _OPERATOR_KEYS)
        if not any(case.effects for case in schema.cases):
            raise key.error(f"the operator {quoted(name)} has no 'effects'")
        if "owner" not in fields:
            self.ownerless.append(key)
        return schema._replace(
            owner=word(fields["owner"], "an owner") if "owner" in fields else SOLE_AGENT
        )

    def goal(self, key: Node, node: Node) -> Schema:
        name, fields = key.name("a goal's name"), {"when": node}
        if isinstance(node.content, dict):
            keys = ("parameters", *_GOAL_KEYS, "cases")
            fields = node.fields(f"the goal {quoted(name)}", optional=keys)
        schema = self._schema(name, fields, _GOAL_KEYS)
        if not any(case.conditions for case in schema.cases):
            raise key.error(f"the goal {quoted(name)} has no condition")
        return schema

    def _schema(self, name: str, fields: Mapping[str, Node], keys: tuple[str, ...]) -> Schema:
        declared = fields.get("parameters")
        parameters = self._vocabulary.parameters(declared) if declared else {}
        shared = self._case(fields, parameters, Case((), (), (), len(self.scale) - 1))
        nodes = fields["cases"].items("'cases'") if "cases" in fields else []
        cases = [self._case(n.fields("a case", optional=keys), parameters, shared) for n in nodes]
        return Schema(name, parameters, cases or [shared])

    def _case(self, fields: Mapping[str, Node], parameters: Parameters, shared: Case) -> Case:
        tests = [self._vocabulary.condition(n, parameters) for n in _listed(fields, "when")]
        effects = [self._vocabulary.setting(n, parameters) for n in _listed(fields, "effects")]
        degree = shared.degree
        if node := fields.get("degree"):
            degree = place_on(self.scale, word(node, "'degree'"), node, "satisfaction degree")
        return Case(
            (*shared.conditions, *(test for test in tests if isinstance(test, Condition))),
            (*shared.comparisons, *(test for test in tests if isinstance(test, Comparison))),
            (*shared.effects, *effects),
            degree,
        )
