"""The schema of `kind: flexible-plan`."""

from accord.scenarios.reading.schema import (
    Schema,
    either,
    keyed,
    listed,
    named,
    several,
    text,
    word,
)

_GOAL = {
    "when": several("Conditions, such as 'at van depot' or 'valuable p >= k2'."),
    "degree": text("How satisfying it is. By default, the top of the scale."),
}
_OPERATOR = {**_GOAL, "effects": several("Truths to set, such as 'not at van depot'.")}


def _with_cases(keys: dict[str, Schema]) -> dict[str, Schema]:
    return {
        "parameters": named("The type of each parameter.", text()),
        **keys,
        "cases": listed("Alternatives, which each add to what is said here.", keyed("", keys)),
    }


SCHEMA = keyed(
    "A planning problem whose operators and goals satisfy to a degree.",
    {
        "scale": listed("The degrees of satisfaction, lowest first.", text()),
        "truth": listed("The degrees of truth, lowest first: [false, true] by default.", text()),
        "objects": named("The objects of each type, or earlier types that it joins.", several("")),
        "propositions": named("The types of each proposition's arguments.", several("")),
        "initial": several("What is true at first, such as 'at van depot' or 'danger lab = k2'."),
        "operators": named(
            "Each operator, by name.",
            keyed("", {"owner": text("The agent that applies it."), **_with_cases(_OPERATOR)}),
        ),
        "goals": named(
            "Each goal by name, or just its conditions.",
            either("", several(""), keyed("", _with_cases(_GOAL))),
        ),
        "extraction": word("How plans are extracted from the graph.", "backjumping", "flc"),
    },
    required=("scale", "propositions", "operators", "goals"),
)
