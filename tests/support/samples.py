"""A small input for each reader of problems."""

from random import Random
from typing import NamedTuple

from accord.scenarios.generating import Sampler
from accord.scenarios.loading import load
from accord.scenarios.registry import generators
from accord.scenarios.scenario import Options

from support.commands import EXAMPLES, ROOT
from support.timelines import vans


class Sample(NamedTuple):
    """`files` are texts by name. `inputs` are those to give, if the others are found from them."""

    files: dict[str, str]
    options: Options = Options()
    inputs: tuple[str, ...] = ()

    def load(self, folder, **changed):
        """With the text or bytes of some files changed."""
        for name, data in (self.files | changed).items():
            (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return load([folder / name for name in self.inputs or self.files], self.options)


def _copied(*patterns, folder=EXAMPLES):
    paths = (path for pattern in patterns for path in sorted(folder.glob(pattern)))
    return {path.name: path.read_text() for path in paths}


def _pddl(domain, problem):
    return {"domain.pddl": domain, "problem.pddl": problem}


_TIMELINES = Options(model="timelines")
_TOWERS = generators()["blocks"].lines(Sampler(0))
_TEAM = """kind: meetings
window: {from: 2027-03-01, to: 2027-03-03}
slot: 1h
people: {design: , sales: }
"""
_LIST = 'name,length,who,date,time,after\na,1:30,"design, sales",2027-03-02,9am,\nb,1h,design,,,a\n'
_MOVINGAI = {
    "yard.map": "type octile\nheight 3\nwidth 3\nmap\n..G\n@T.\n...\n",
    "yard.scen": "version 1\n0\tyard.map\t3\t3\t0\t0\t2\t1\t3\n0\tyard.map\t3\t3\t2\t2\t0\t2\t2\n",
}
_VERSION_1 = ROOT / "tests" / "swarm" / "version1"

SAMPLES = {
    "meetings": Sample(_copied("rich-week.yaml", folder=ROOT / "tests" / "support")),
    "meeting list": Sample({"team.yaml": _TEAM, "list.csv": _LIST}),
    "events": Sample(_copied("changing-week.yaml")),
    "constraints": Sample(_copied("workshop.yaml")),
    "arrays and timelines": Sample(_copied("lift.yaml")),
    "costs": Sample(_copied("shared-van.yaml")),
    "decisions": Sample(_copied("desks.yaml")),
    "degrees": Sample(_copied("courses.yaml")),
    "schedule": Sample(_copied("bike-shop.yaml")),
    "robots": Sample(_copied("depot.yaml")),
    "flexible-plan": Sample(_copied("valuable-package.yaml")),
    "xcsp": Sample(_copied("deliveries.xml")),
    "pydcop": Sample(_copied("radio-masts*.yaml")),
    "pddl": Sample(_copied("couriers/*")),
    "factored pddl": Sample(_copied("bakery/*"), inputs=(".",)),
    "satellite": Sample(_copied("survey/*"), _TIMELINES),
    "blocks": Sample(
        _pddl(generators()["blocks"].folder["domain.pddl"], "\n".join(_TOWERS)), _TIMELINES
    ),
    "trucks": Sample(_pddl(*vans(Random(0), 1, 2)), _TIMELINES),
    "csplib046": Sample(_copied("csplib046.txt", folder=_VERSION_1)),
    "dimacs": Sample(_copied("petersen.col")),
    "movingai": Sample(_MOVINGAI),
    "psplib": Sample(_copied("small-project.sm")),
    "jobshop": Sample(_copied("three-jobs.txt")),
    "fjsp": Sample(_copied("three-flexible-jobs.txt")),
}
