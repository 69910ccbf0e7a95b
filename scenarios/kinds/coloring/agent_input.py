"""What one agent knows of the graph: its vertices and the edges that touch them."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from accord.core.expressions.costs import Term, Tier
from accord.core.primitives.constraints import AllDifferent, Member
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.record import Limits
from accord.scenarios.scenario import AgentInput

VERTEX_LIMIT = 100_000

Vertex = Annotated[int, Limits(ge=1, le=VERTEX_LIMIT)]
Colors = Annotated[int, Limits(ge=1, le=INTEGER_LIMIT)]


class SubgraphInput(AgentInput):
    """The agent enforces `edges`. The agents at their other ends enforce the `delegated` ones.

    Colours are interchangeable, so one agent of a swarm numbers them: the vertex at position `i`
    of its `clique` has colour `i`, and that at position `i` of `clique + followers` has at most
    `i`. Any colouring of any subset of the vertices can be renumbered to fit, and a colouring of
    them all needs no higher colour for it. So neither conflicts nor the optimum change.

    Enough `colors` for a graph may be too few once some are pinned. So where their number is
    minimised, pins may use the first `colors`, and as many again are enough for all the rest.
    """

    kind: Literal["dimacs"] = "dimacs"
    colors: Colors
    vertices: tuple[Vertex, ...]
    edges: tuple[tuple[Vertex, Vertex], ...]
    delegated: tuple[tuple[Vertex, Vertex], ...]
    minimise: bool = False
    clique: tuple[Vertex, ...] = ()
    followers: tuple[Vertex, ...] = ()
    has_pins: bool = False

    stored_only_if_set = ("has_pins",)

    def unbiased(self) -> Self:
        return self.amended(clique=(), followers=(), has_pins=True)

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        values = super().encode(assignment).items()
        return {name: color for name, color in values if color < self.colors or not self.minimise}

    def build(self) -> Subproblem:
        ends = (vertex for edge in self.edges for vertex in edge)
        ordered = (*self.clique, *self.followers)[: self.colors]
        names = tuple(f"v{vertex}" for vertex in dict.fromkeys((*self.vertices, *ends, *ordered)))
        rules = [Rule(AllDifferent((f"v{u}", f"v{v}"))) for u, v in self.edges]
        rules += [
            Rule(Member(f"v{vertex}", Domain.between(i if vertex in self.clique else 0, i)))
            for i, vertex in enumerate(ordered)
        ]
        palette = self.colors * (2 if self.minimise and self.has_pins else 1)
        highest = Tier("max", tuple(Term(f"v{vertex}") for vertex in self.vertices))
        return Subproblem(
            self.agent,
            dict.fromkeys(names, Domain.between(0, min(palette, INTEGER_LIMIT) - 1)),
            public=frozenset(names),
            rules=tuple(rules),
            subjects=names,
            tiers=(highest,) if self.minimise else (),
        )
