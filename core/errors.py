"""The errors that a user sees: one message each, never a traceback."""

import struct


class AccordError(Exception):
    """Anything that Accord reports as a message."""


class InputError(AccordError):
    """A file, a problem or an option is wrong. The message names the place and the cause."""


class RunError(AccordError):
    """The run failed: an agent crashed, or the broker could not be used."""


BAD_DATA_ERRORS = (
    *(ArithmeticError, AttributeError, LookupError, TypeError, ValueError),
    *(struct.error, AccordError),
)
"""What code may raise when it is given data from the bus that makes no sense."""
