import pickle
from dataclasses import FrozenInstanceError, asdict, field, replace

import pytest

from accord.core.frozen import Frozen


class Trip(Frozen):
    start: str
    hours: int = 1
    notes: list[str] = field(default_factory=list, compare=False, repr=False)


def test_a_subclass_behaves_as_a_frozen_dataclass():
    trip = Trip("port", notes=["late"])
    assert asdict(replace(trip, hours=2)) == {"start": "port", "hours": 2, "notes": ["late"]}
    assert {trip, Trip("port", 1), pickle.loads(pickle.dumps(trip))} == {trip} != {Trip("port", 2)}
    assert repr(trip) == "Trip(start='port', hours=1)"
    assert Trip("a").notes is not Trip("a").notes
    with pytest.raises(FrozenInstanceError):
        trip.hours = 2


@pytest.mark.parametrize(
    ("values", "fields"),
    [((), {}), (("a",), {"end": "b"}), (("a",), {"start": "b"}), (("a", 1, [], 4), {})],
)
def test_each_field_is_given_at_most_once_and_no_other(values, fields):
    with pytest.raises((TypeError, ValueError)):
        Trip(*values, **fields)
