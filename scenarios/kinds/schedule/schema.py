"""The schema of `kind: schedule`."""

from accord.scenarios.reading.schema import (
    either,
    flag,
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
_SETUP = {
    "default": integer("For a change of family that 'times' does not list."),
    "initial": either(
        "Before its first operation: one time, or one for each family.",
        integer(),
        named("", integer()),
    ),
    "times": named("From each family to each other.", named("", integer())),
}
_RESOURCE = {
    "capacity": integer("How much may be demanded at once: 1 by default."),
    "downtime": listed("Spans in which it does nothing.", keyed("", _DOWNTIME, required=("from",))),
    "durations": named("For each JOB.OPERATION that uses only it and has no duration.", integer()),
    "setup": either(
        "The time between successive operations, or just that for any change of family.",
        integer(),
        keyed("", _SETUP),
    ),
}
_ALLOWANCE = {
    "until": integer("The latest time that a resource's downtime may name."),
    "operation": integer("The most that an open duration and a wait for downtime add up to."),
    "period": integer("Resources that work together have downtime whose period divides this.", 1),
    "setup": integer("The longest set-up that a resource may have."),
}
_LAGS = {
    "min_lag": integer("The least time from a predecessor's end to this start."),
    "max_lag": integer("The greatest time from a predecessor's end to this start."),
}
_PREDECESSOR = either("", text(), keyed("", {"op": text("Its name."), **_LAGS}, required=("op",)))
_OPTION = {
    "optional": flag("Whether it may be left out."),
    "penalty": integer("What leaving it out costs."),
    "reward": integer("What doing it earns."),
}
_OPERATION = {
    "name": text("By default its position, from 0."),
    "after": either(
        "Operations of its job that must end first.", _PREDECESSOR, listed("", _PREDECESSOR)
    ),
    **_NEEDS,
    "family": text("What set-ups go by. By default its job's."),
    **_LAGS,
    "resumable": either(
        "Whether it pauses over downtime, or the resources over whose downtime it does.",
        flag(""),
        listed("", text()),
    ),
    **_OPTION,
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
    "due": integer("When it should end, for every objective but the makespan."),
    "weight": integer("What a unit of its tardiness costs, or its being late: 1 by default."),
    "family": text("That of its operations, for set-ups. By default its name."),
    **_OPTION,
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
        "objective": word("What to minimise.", "makespan", "lateness", "tardiness", "late_jobs"),
        "now": integer("What an earlier schedule starts before this time has started."),
        "allowance": keyed("In an invitation: limits on the resources' own data.", _ALLOWANCE),
    },
    required=("jobs",),
) | {"definitions": _DEFINITIONS}
