import json
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from accord.scenarios.results.drawing import in_lanes
from accord.scenarios.results.writing import json_text

TEXT = st.text(st.characters(exclude_categories=()), max_size=5)
DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXT | st.just("\ud800"),
    lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(TEXT | st.integers(), inner),
    max_leaves=10,
)


@settings(derandomize=True, max_examples=200)
@given(DATA)
def test_json_is_written_exactly_as_python_writes_it(data):
    assert json_text({"data": data}) == json.dumps({"data": data}, indent=2)


def test_each_span_takes_the_first_lane_that_is_free():
    rng = random.Random(0)
    for _ in range(100):
        spans = [(start := rng.randrange(12), start + rng.randrange(5)) for _ in range(15)]
        lanes = [[] for _ in spans]
        for span in sorted(spans):
            next(lane for lane in lanes if not lane or lane[-1][1] <= span[0]).append(span)
        assert in_lanes(spans, lambda span: span) == [lane for lane in lanes if lane]
