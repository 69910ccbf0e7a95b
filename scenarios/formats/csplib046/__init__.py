"""The instances of CSPLib's problem 046, meeting scheduling."""

from accord.scenarios.formats import Format, one_file
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "csplib046",
    read=one_file(_lazy.function("reader:read")),
    signature=r"NumberOfMeetings\s*=",
    options=("instance",),
    generators=_lazy.value("generator:GENERATORS"),
)
