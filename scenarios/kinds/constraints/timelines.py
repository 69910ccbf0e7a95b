"""The briefs and the outline of a model that has timelines. They come from the Python API alone."""

from collections.abc import Mapping, Sequence

from pydantic import InstanceOf

from accord.core.algorithms.timelines.growth import Growth
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.errors import InputError
from accord.core.model.goals import FuzzyGoal
from accord.core.model.model import Model
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Part
from accord.scenarios.scenario import Brief


class TimelinesBrief(Brief):
    network: InstanceOf[TimelineNetwork]
    owned: tuple[str, ...]
    is_alone: bool

    def build(self) -> Part:
        growth = Growth(self.network, self.owned).with_longer_lengths()
        return growth.root(craft=growth if self.is_alone else None)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}


def briefs_of(model: Model) -> Sequence[Brief]:
    if (goal := model.goal) and (isinstance(goal, FuzzyGoal) or goal.aggregate != "sum"):
        raise InputError("a problem with timelines can optimise only a sum, without a scale")
    return [
        TimelinesBrief(
            agent=part.agent,
            network=TimelineNetwork.of(part, model.timelines, model.lengths),
            owned=tuple(name for name in model.lengths if model.owners[name] == part.agent),
            is_alone=len(model.agents) == 1,
        )
        for part in model.parts()
    ]
