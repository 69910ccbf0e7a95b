"""The schema of `kind: schedule`."""

from accord.scenarios.reading.schema import (
    either,
    integer,
    keyed,
    listed,
    named,
    several,
    text,
    word,
)

_USES = {"allOf": [{"$ref": "#/definitions/uses"}]}
_ALTERNATIVES = {"allOf": [{"$ref": "#/definitions/alternatives"}]}
_NEEDS = {
    "duration": integer("How long it takes."),
    "uses": {"description": "All that it needs at once: resources, or their demands.", **_USES},
    "one_of": {"description": "Alternatives, of which it needs one.", **_ALTERNATIVES},
}
# These two contain each other.
_DEFINITIONS = {
    "uses": either("", several("", _USES), named("", integer(least=1)))
    | {"properties": {"one_of": _NEEDS["one_of"]}},
    "alternatives": listed("", either("", text(), keyed("", _NEEDS))),
}

_DOWNTIME = {
    "from": integer("When it begins."),
    "to": integer("When work may go on. By default, never."),
    "every": integer("It recurs with this period.", 1),
}
_RESOURCE = {
    "capacity": integer("How much may be demanded at once: 1 by default."),
    "downtime": listed("Spans in which it does nothing.", keyed("", _DOWNTIME, required=("from",))),
    "durations": named("For each JOB.OPERATION that uses only it and has no duration.", integer()),
}
_ALLOWANCE = {
    "until": integer("The latest time that a resource's downtime may name."),
    "operation": integer("The most that an open duration and a wait for downtime add up to."),
    "period": integer("Resources that work together have downtime whose period divides this.", 1),
}
_OPERATION = {
    "name": text("By default its position, from 0."),
    "after": several("Operations of its job that must end first."),
    **_NEEDS,
}
_OPERATIONS = listed("What the job consists of.", keyed("", _OPERATION))
_JOB = {
    "operations": _OPERATIONS,
    "order": word(
        "chain: one after the other. parallel: as 'after' says. open: also never two at once.",
        *("chain", "parallel", "open"),
    ),
    "release": integer("No operation starts before this."),
    "deadline": integer("No operation ends after this."),
    "due": integer("When it should end, for lateness and tardiness."),
    "weight": integer("What a unit of its tardiness costs: 1 by default."),
}
SCHEMA = keyed(
    "Jobs whose operations share machines and other resources.",
    {
        "resources": either(
            "Each resource by name, or a list of names.",
            listed("", text()),
            named("", keyed("", _RESOURCE)),
        ),
        "jobs": named(
            "Each job by name, or just its operations.",
            either("", _OPERATIONS, keyed("", _JOB, required=("operations",))),
        ),
        "objective": word("What to minimise.", "makespan", "lateness", "tardiness"),
        "now": integer("What an earlier schedule starts before this time has started."),
        "allowance": keyed("In an invitation: limits on the resources' own data.", _ALLOWANCE),
    },
    required=("jobs",),
) | {"definitions": _DEFINITIONS}
