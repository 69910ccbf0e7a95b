"""pyDCOP's YAML files."""

from accord.scenarios.formats import Format, all_documents
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "pydcop",
    read=all_documents(_lazy.function("reader:read")),
    keys=("domains", "distribution"),
    options=("agents",),
    several=True,
    generators=_lazy.value("generator:GENERATORS"),
)
