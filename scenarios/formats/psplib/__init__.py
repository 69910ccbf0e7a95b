"""Single-mode projects in the `.sm` format of PSPLIB."""

from accord.scenarios.formats import Format, one_file
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "psplib",
    read=one_file(_lazy.function("reader:read")),
    signature=r"precedence\s+relations\s*:|jobs\s+\(incl\.",
)
