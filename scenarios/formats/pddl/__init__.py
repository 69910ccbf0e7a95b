"""PDDL and MA-PDDL problems, which become planning or timeline problems."""

from accord.scenarios.formats import Folder, Format, all_files
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "pddl",
    read=all_files(_lazy.function("reader:read")),
    signature=r"\(\s*define\b",
    options=("agent_types", "agents", "model"),
    several=True,
    folder=Folder(".pddl", ("domain.pddl", "problem.pddl"), _lazy.function("reader:read_folder")),
    generators=_lazy.value("generator:GENERATORS"),
)
