"""XCSP 2.0 and 2.1, with FRODO's agents."""

from accord.scenarios.formats import Format, one_file
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "xcsp",
    read=one_file(_lazy.function("reader:read")),
    opening=r"\s*<[?!A-Za-z]",
    signature=r"<\?xml\s|<instance[\s>]",
    options=("agents",),
)
