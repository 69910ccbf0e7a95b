"""Makes a Pumpkin model usable again after a time-out.

If time runs out while Pumpkin 0.5 is at the root, as it is after learning a single fact, its
`restore_state_at_root` leaves the state at `Timeout`, and the next call aborts the process. No
method reads or resets that state, and a new model would have lost all that was learned. So the
one byte that holds the state is set to `Ready` here, which is all that Pumpkin omits.
"""

import ctypes
from functools import cache
from typing import Any, NamedTuple

import pumpkin_solver as pumpkin
from pumpkin_solver import constraints as post

from accord.core.errors import RunError


class _StateByte(NamedTuple):
    offset: int
    ready: int
    timed_out: int


def clear_time_out(model: Any) -> None:
    if state := _find_state():
        byte = ctypes.c_uint8.from_address(id(model) + state.offset)
        if byte.value == state.timed_out:
            byte.value = state.ready


@cache
def _find_state() -> _StateByte | None:
    """The byte that both a time-out and a refutation change; None in a release without the bug.

    It is found by experiment, as the layout of a model differs from build to build.
    """
    stopped, refuted = pumpkin.Model(), pumpkin.Model()
    tag = refuted.new_constraint_tag()
    ready, consistent = _bytes_of(stopped), _bytes_of(refuted)
    stopped.satisfy(0)
    refuted.add_constraint(post.Clause([], tag))
    timed_out, inconsistent = _bytes_of(stopped), _bytes_of(refuted)
    found = [
        _StateByte(offset, ready[offset], timed_out[offset])
        for offset in range(len(ready))
        if timed_out[offset] != ready[offset] == consistent[offset] != inconsistent[offset]
    ]
    if len(found) > 1:
        raise RunError("this build of Pumpkin cannot resume a search; use the native engine")
    return found[0] if found else None


def _bytes_of(model: Any) -> bytes:
    return ctypes.string_at(id(model), type(model).__basicsize__)
