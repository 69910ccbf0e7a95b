"""The schema of `kind: constraints`."""

from accord.scenarios.reading.schema import (
    Schema,
    either,
    flag,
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
_AGENT = {
    "variables": named("Each variable's domain: 1..5, [0, 2, 4..6] or [red, green].", several("")),
    "constraints": listed(
        "Expressions that must hold, tables, wishes and costs.",
        either("", text(), keyed("", _CONSTRAINT)),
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
    },
    required=("agents",),
)
