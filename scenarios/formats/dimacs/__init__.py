"""Graphs to colour, in the `.col` format of the DIMACS challenge."""

from accord.scenarios.formats import Format, one_file
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "dimacs",
    read=one_file(_lazy.function("reader:read")),
    signature=r"p\s+(edges?|col)\s|e\s+\d+\s+\d",
    options=("colors", "agents"),
    generators=_lazy.value("generator:GENERATORS"),
)
