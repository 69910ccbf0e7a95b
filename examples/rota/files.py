"""Files of `kind: rota`: their reader, their schema and a generator of random ones.

The reader gets the document as a `Node`, which puts the file and line into each error.
"""

from collections.abc import Iterator, Sequence

from accord.scenarios.generating import Generator, Sampler, names
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.reading.schema import integer, keyed, listed, named, text
from accord.scenarios.scenario import Options

from .scenario import Person, RotaScenario


def read(root: Node, options: Options) -> RotaScenario:
    """A `Node` knows its file and line, and puts them into each error that it raises."""
    fields = root.fields("the file", required=("days", "people"), optional=HEADER)
    days = tuple(dict.fromkeys(day.name("a day") for day in fields["days"].items("'days'")))
    entries = fields["people"].entries("'people'").values()
    people = {key.name("a person's name"): _person(value, days) for key, value in entries}
    if not (days and people):
        raise root.error("a rota needs at least one day and one person")
    return RotaScenario(days, people)


def _person(node: Node, days: Sequence[str]) -> Person:
    fields = node.fields("a person", required=("most",), optional=("away",))
    away = fields["away"].items("'away'") if "away" in fields else []
    for day in away:
        if day.name("a day") not in days:
            raise day.error(f"{day.content!r} is not one of the days")
    if not 0 <= (most := fields["most"].integer("'most'")) <= len(days):
        raise fields["most"].error(f"'most' must be from 0 to {len(days)}, not {most}")
    return Person(away=tuple(day.name("a day") for day in away), most=most)


_PERSON = {"away": listed("Days without duty.", text()), "most": integer("The most duties.")}
SCHEMA = keyed(
    "One person is on duty each day.",
    {
        "days": listed("The days to cover.", text()),
        "people": named("Each person, by name.", keyed("", _PERSON, required=("most",))),
    },
    required=("days", "people"),
)


def _random_lines(rng: Sampler, *, people: int = 3, days: int = 7) -> Iterator[str]:
    every_day = names("day", days)
    yield from ("kind: rota", f"days: {every_day}", "people:")
    for name in names("person", people):
        away, most = rng.sample(every_day, days // 3), rng.between(1, days)
        yield f"  {name}: {{away: {away}, most: {most}}}"


GENERATOR = Generator("rota", "people who share daily duties", _random_lines)
