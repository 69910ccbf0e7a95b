"""An agent input without its costs, for a list of all that keeps the hard constraints."""

from dataclasses import dataclass, replace

from accord.core.solver.subproblem import AgentInput, Subproblem


@dataclass(frozen=True)
class CostlessInput:
    agent_input: AgentInput

    @property
    def agent(self) -> str:
        return self.agent_input.agent

    @property
    def preloads(self) -> tuple[str, ...]:
        return (*self.agent_input.preloads, __name__)

    def build(self) -> Subproblem:
        return replace(self.agent_input.build(), tiers=())
