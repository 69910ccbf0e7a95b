"""The maps and scenarios of the MovingAI benchmarks."""

from accord.scenarios.formats import Format, all_files
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "movingai",
    read=all_files(_lazy.function("reader:read")),
    signature=r"type\s+octile|version\s+1(\.0)?\s*$",
    options=("agents",),
    several=True,
)
