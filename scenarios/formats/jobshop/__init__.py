"""Job shops in the text format of the OR-Library."""

from accord.scenarios.formats import Format, one_file
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "jobshop",
    read=one_file(_lazy.function("reader:read")),
    signature=r"\d+[^\S\n]+\d+[^\S\n]*(#.*)?$",
    options=("instance",),
    generators=_lazy.value("generator:GENERATORS"),
)
