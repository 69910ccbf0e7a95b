"""The names that a file declares, and the conditions and effects that are written with them."""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping, Sequence

from accord.core.expressions.evaluate import COMPARISONS
from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.flexible_plan.model import Atom, Comparison, Condition
from accord.scenarios.reading.node import Node
from accord.scenarios.reading.spelling import composed

Parameters = Mapping[str, Sequence[str]]

DEGREE_LIMIT = 100

_RELATIONS = {"=": operator.eq, **COMPARISONS}
_WORD = re.compile(r"\w[\w.-]*")
_TOKEN = re.compile(r"[<>=!]+|[^\s<>=!]+")


def word(node: Node, what: str) -> str:
    name = composed(node.name(what)).strip()
    if not (_WORD.fullmatch(name) and name.isprintable()) or name == "not":
        raise node.error(
            f"{what} must be one word of letters, digits, '_', '-' and '.' other than 'not',"
            f" but is {quoted(name)}"
        )
    return name


def one_or_more(node: Node, what: str) -> list[Node]:
    return [node] if isinstance(node.content, str) and not node.is_null else node.items(what)


def scale_in(node: Node, what: str) -> tuple[str, ...]:
    names = tuple(word(item, f"a degree of {what}") for item in node.items(what))
    if not 2 <= len(set(names)) == len(names) <= DEGREE_LIMIT:
        raise node.error(f"{what} must list 2 to {DEGREE_LIMIT} different degrees, lowest first")
    return names


def place_on(scale: Sequence[str], name: str, node: Node, what: str) -> int:
    if name not in scale:
        raise node.error(f"unknown {what} {quoted(name)}; the degrees are {', '.join(scale)}")
    return scale.index(name)


class Vocabulary:
    def __init__(self, fields: Mapping[str, Node]) -> None:
        self._truths = (
            scale_in(fields["truth"], "'truth'") if "truth" in fields else ("false", "true")
        )
        self._types: dict[str, tuple[str, ...]] = {}
        self._objects: set[str] = set()
        types = fields["objects"].entries("'objects'") if "objects" in fields else {}
        for key, value in types.values():
            self._declare_type(key, value)
        self._propositions = {
            word(key, "a proposition's name"): [
                (word(item, "a type"), frozenset(self._members(item)))
                for item in one_or_more(value, "a proposition's types")
            ]
            for key, value in fields["propositions"].entries("'propositions'").values()
        }

    def parameters(self, node: Node) -> Parameters:
        parameters = {}
        for key, value in node.entries("'parameters'").values():
            if (name := word(key, "a parameter")) in self._objects or name in self._propositions:
                raise key.error(f"the parameter {quoted(name)} also names an object or proposition")
            parameters[name] = self._members(value)
        return parameters

    def condition(self, node: Node, parameters: Parameters) -> Condition | Comparison:
        words = _TOKEN.findall(composed(node.text("a condition")))
        match words:
            case [left, "=" | "==" | "!=" as relation, right] if (
                left not in self._propositions and (left in parameters or left in self._objects)
            ):
                self._values(right, parameters, node)
                return Comparison(left, right, relation != "!=")
        atom, rest = self._atom(words, parameters, node)
        every = range(len(self._truths))
        match rest:
            case ["in", *names] if names:
                return Condition(atom, frozenset(self._truth(name, node) for name in names))
            case [relation, name] if relation in _RELATIONS:
                holds, limit = _RELATIONS[relation], self._truth(name, node)
                return Condition(atom, frozenset(each for each in every if holds(each, limit)))
        raise node.error(
            f"cannot read {quoted(' '.join(rest))} in {quoted(node.content)}; a proposition may be"
            " followed by =, !=, <, <=, > or >= and a truth degree, or by 'in' and several"
        )

    def setting(self, node: Node, parameters: Parameters) -> tuple[Atom, int]:
        """An effect, or an initial truth."""
        words = _TOKEN.findall(composed(node.text("a proposition")))
        match self._atom(words, parameters, node):
            case atom, ["=" | "==", name]:
                return atom, self._truth(name, node)
        raise node.error(f"{quoted(node.content)} must set one truth degree, with '='")

    def _atom(self, words: list[str], parameters: Parameters, node: Node) -> tuple[Atom, list[str]]:
        """The atom, and what is said of its truth with the short forms written out."""
        is_negated = words[:1] == ["not"]
        name, *rest = words[is_negated:] or [""]
        if name not in self._propositions:
            hint = suggestion(name, self._propositions)
            if not _WORD.fullmatch(name):
                hint = "; write its name and objects with spaces between them, as in: at van depot"
            raise node.error(f"unknown proposition {quoted(name)}{hint}")
        types = self._propositions[name]
        arguments, rest = rest[: len(types)], rest[len(types) :]
        is_long = rest and rest[0] != "in" and _WORD.fullmatch(rest[0])
        if len(arguments) < len(types) or is_long or _RELATIONS.keys() & arguments:
            form = " ".join([name, *(kind.upper() for kind, _ in types)])
            raise node.error(f"{quoted(node.content)} does not have the form {quoted(form)}")
        for argument, (kind, members) in zip(arguments, types, strict=True):
            for value in self._values(argument, parameters, node):
                if value not in members:
                    raise node.error(f"in {quoted(node.content)}, {quoted(value)} is no {kind}")
        if is_negated and rest:
            raise node.error(f"{quoted(node.content)} has both 'not' and a truth degree")
        return (name, *arguments), rest or ["=", self._truths[0 if is_negated else -1]]

    def _values(self, name: str, parameters: Parameters, node: Node) -> Sequence[str]:
        if name not in parameters and name not in self._objects:
            hint = suggestion(name, [*parameters, *sorted(self._objects)])
            raise node.error(f"unknown object or parameter {quoted(name)}{hint}")
        return parameters.get(name, (name,))

    def _truth(self, name: str, node: Node) -> int:
        return place_on(self._truths, name, node, "truth degree")

    def _declare_type(self, key: Node, value: Node) -> None:
        if (name := word(key, "a type")) in self._objects:
            raise key.error(f"the type {quoted(name)} must come before the types that include it")
        names = (word(item, "an object") for item in one_or_more(value, f"the type {quoted(name)}"))
        members = [each for listed in names for each in self._types.get(listed, (listed,))]
        self._types[name] = tuple(dict.fromkeys(members))
        self._objects.update(members)

    def _members(self, node: Node) -> tuple[str, ...]:
        if (name := word(node, "a type")) not in self._types:
            raise node.error(f"unknown type {quoted(name)}{suggestion(name, self._types)}")
        return self._types[name]
