"""The schema of `kind: constraints`."""

from accord.scenarios.reading.schema import (
    Schema,
    either,
    flag,
    integer,
    keyed,
    listed,
    named,
    number,
    several,
    text,
    word,
)

_ROW = listed("", text())


def _table(what: str) -> Schema:
    about = f"Rows of values that each end in {what}. For one variable, also a mapping."
    return either(about, listed("", _ROW), named("", text()))


_CONSTRAINT = {
    "name": text("What stands for it in a conflict."),
    "require": text("An expression that must hold."),
    "prefer": text("An expression that should hold."),
    "cost": text("An expression whose value is a cost."),
    "utility": text("An expression whose value is a gain."),
    "variables": listed("The columns of a table.", text()),
    "allowed": listed("The only rows of values that may be taken.", _ROW),
    "forbidden": listed("Rows of values that may not be taken.", _ROW),
    "degrees": _table("a degree of the scale"),
    "costs": _table("a cost"),
    "utilities": _table("a gain"),
    "default": text("The degree or amount of rows that the table does not list."),
    "weight": number("What it costs to break a 'prefer'."),
    "priority": text("How much it matters, as a degree of the scale."),
    "factor": number("Multiplies a 'cost' or 'utility'."),
}
_ARRAY = {
    "shape": several("How many variables the array has: 24, or [7, 24]."),
    "values": several("The domain of each."),
}
_LENGTH = {"least": integer("By default, 0."), "most": integer("By default there is no bound.")}
_TIMELINE = {
    "values": several("The domain of each step."),
    "length": text("The length that counts its steps."),
    "time": text("The timeline that says when each step happens."),
    "evolution": word("What `val` finds between the steps.", "constant", "linear", "discrete"),
}
_AGENT = {
    "variables": named(
        "Each variable's domain: 1..5, [0, 2, 4..6] or [red, green].",
        either("", several(""), keyed("", _ARRAY, required=("shape", "values"))),
    ),
    "lengths": named("Variables that count the steps of timelines.", keyed("", _LENGTH)),
    "timelines": named(
        "Lists of variables, each as long as one of the lengths.",
        keyed("", _TIMELINE, required=("values", "length")),
    ),
    "constraints": listed(
        "Expressions that must hold, tables, wishes and costs.",
        either("", text(), keyed("", _CONSTRAINT)),
    ),
    "decisions": named(
        "Conditions that hold unless others that are no worse rule them out.", text()
    ),
}
_GOAL = {
    "expression": text("A term of the objective, beside the agents' costs and utilities."),
    "agent": text("Who holds that expression."),
    "aggregate": word("How the agents' totals are combined.", "sum", "worst-agent"),
}
SCHEMA = keyed(
    "Variables and constraints that belong to different agents.",
    {
        "agents": named("Each agent, by name.", keyed("", _AGENT)),
        "minimize": either("What to make least.", text(), keyed("", _GOAL)),
        "maximize": either("What to make greatest.", text(), keyed("", _GOAL)),
        "scale": listed("The degrees of satisfaction of a fuzzy problem, lowest first.", text()),
        "leximin": flag("Among answers with the best worst degree, improve the next worst too."),
        "unit": number("Every cost is a multiple of it. In an invitation it is 1 by default."),
        "order": listed(
            "Lists of decisions, each best first. An inner list stands for several in no order.",
            listed("", several("")),
        ),
    },
    required=("agents",),
)
