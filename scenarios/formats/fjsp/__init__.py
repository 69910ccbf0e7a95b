"""Flexible job shops in the text format of the Brandimarte and Hurink instances.

A header without its third number looks like a job shop's. So the two formats share one reader,
which tells them apart by the jobs' lines.
"""

from accord.scenarios.formats import Format, jobshop
from accord.scenarios.lazy import Lazy

_lazy = Lazy(__name__)

FORMAT = Format(
    "fjsp",
    read=jobshop.FORMAT.read,
    signature=r"\d+[^\S\n]+\d+[^\S\n]+[\d.,]+[^\S\n]*(#.*)?$",
    options=("instance",),
    generators=_lazy.value("generator:GENERATORS"),
)
