import pickle
from dataclasses import FrozenInstanceError, field
from typing import Annotated

import pytest

from accord.core.errors import InputError
from accord.scenarios.record import AwareDatetime, CompactRecord, JsonValue, Limits, Record


class Shelf(CompactRecord):
    width: Annotated[int, Limits(ge=1, le=9)]
    labels: dict[str, str] = {}  # noqa: RUF012
    checked: AwareDatetime | None = None
    note: JsonValue = None


class Store(Record):
    name: Annotated[str, Limits(pattern="^[a-z]+$")]
    shelves: tuple[Shelf, ...] = ()
    floors: int = 1
    code: str = field(default="", repr=False)

    stored_only_if_set = ("floors",)
    never_stored = ("code",)

    def __post_init__(self):
        if len(self.shelves) > 2 * self.floors:
            raise ValueError("the shelves do not fit")


STORE = Store(name="north", shelves=(Shelf(width=2),), code="4321")


def test_a_record_is_an_immutable_value():
    assert pickle.loads(pickle.dumps(STORE)) == STORE != STORE.amended(floors=2)
    assert len({Store(name="a"), Store(name="a"), Store(name="b")}) == 2
    assert "4321" not in repr(STORE)
    with pytest.raises(FrozenInstanceError):
        STORE.floors = 2


@pytest.mark.parametrize("make", [Store, lambda: Store(name="a", x=1), lambda: STORE.amended(x=1)])
def test_a_missing_or_unknown_field_is_an_error(make):
    with pytest.raises(TypeError, match="missing or unknown"):
        make()


def test_only_the_fields_that_matter_are_stored():
    assert STORE.to_json() == '{"name":"north","shelves":[{"width":2}]}'
    assert Store.from_data(STORE.amended(floors=3).to_data()) == STORE.amended(floors=3, code="")


@pytest.mark.parametrize(
    ("shelves", "fault"),
    [
        ([{"width": 10}], "shelves.0.width: Input should be less than or equal to 9"),
        ([{}], "shelves.0.width: Field required"),
        ([{"width": 1, "depth": 1}], "shelves.0.depth: Extra inputs are not permitted"),
        ([{"width": 1, "checked": "2027-03-01T10:00"}], "checked: Input should have timezone"),
        ([{"width": 1, "note": [b""]}], "not a valid JSON value"),
        ([7], "shelves.0: Input should be a valid dictionary"),
        ([{"width": 1}] * 3, "the shelves do not fit"),
    ],
)
def test_stored_data_is_refused_with_the_place_and_the_cause(shelves, fault):
    with pytest.raises(InputError, match=fault):
        Store.from_data({"name": "north", "shelves": shelves})
