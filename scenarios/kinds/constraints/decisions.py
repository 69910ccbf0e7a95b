"""A model's decisions: how a file states them, and the switches by which a convener knows them."""

from collections.abc import Mapping

from accord.core.errors import InputError
from accord.core.model.model import Model
from accord.core.wording import quoted
from accord.scenarios.reading.node import Node


def switches_of(model: Model) -> dict[str, str]:
    """For each decision, its switch, whose name says nothing but who holds it."""
    if not model.ranking.betters:
        return {}
    if model.goal or model.lengths:
        other = "costs, a scale or an objective" if model.goal else "timelines"
        raise InputError(f"a problem with decisions cannot have {other} as well")
    return {
        each.label: f"decision {number} of {agent}"
        for agent, own in model.statements.items()
        for number, each in enumerate((each for each in own if each.decision), 1)
    }


def read_decisions(
    model: Model, entries: Mapping[str, Mapping[str, Node]], order: Node | None
) -> None:
    for agent, entry in entries.items():
        if section := entry.get("decisions"):
            for key, node in section.entries("decisions").values():
                name, text = key.name("a decision's name"), node.text("a decision")
                with node.blamed(f"in {quoted(text)}: "):
                    model.add_decision(agent, text, name)
    for chain in order.items("the order") if order else ():
        if not isinstance(chain.content, list):
            raise chain.error("each item of the order is a list like [better, worse]")
        ranks = [
            rank.content if isinstance(rank.content, list) else [rank] for rank in chain.content
        ]
        names = [[each.name("a decision's name") for each in rank] for rank in ranks]
        with chain.blamed():
            model.ranking.add_chain(names)
    if section := next((e["decisions"] for e in entries.values() if "decisions" in e), None):
        with section.blamed():
            switches_of(model)
