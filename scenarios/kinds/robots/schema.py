"""The schema of `kind: robots`."""

from accord.scenarios.reading.schema import Schema, integer, keyed, listed, parties, several


def _cell(about: str) -> Schema:
    return listed(f"{about}: a column and a row, from 0.", integer()) | {
        "minItems": 2,
        "maxItems": 2,
    }


_ROBOT = {
    "start": _cell("Where it stands"),
    "goal": _cell("Where it must end"),
    "ready": integer("It stands still until this time."),
}
# An inviter leaves the whole entry empty, so no key is required by itself.
_NEEDS = {"start": ["goal"], "goal": ["start"], "ready": ["start"]}
SCHEMA = keyed(
    "Robots that cross a grid without colliding.",
    {
        "map": several("The rows, with '.' for floor and '#' for wall. Write 'map: |' above them."),
        "robots": parties("Each robot", keyed("", _ROBOT) | {"dependencies": _NEEDS}),
        "blocked": listed("Cells that may no longer be entered.", _cell("A cell")),
        "now": integer("The robots have followed their earlier paths until this time."),
    },
    required=("map", "robots"),
)
