"""How many cases the tests take: a sample in `make test`, and far more in `make soak`."""

import os

SOAK = int(os.environ.get("ACCORD_SOAK", "1"))
"""The factor by which random tests grow."""

SOAKING = SOAK > 1


def sized(quick, *, soak):
    """A count or a list of cases. `quick` must still hold every kind of check."""
    return soak if SOAKING else quick
