"""A graph to colour, and its colouring.

One agent fixes the colours of a clique to break symmetry.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, cast

from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.scenarios.kinds.coloring.agent_input import Colors, SubgraphInput, Vertex
from accord.scenarios.kinds.coloring.graph import followers, large_clique
from accord.scenarios.kinds.partition import Edge
from accord.scenarios.results.checking import out_of_range
from accord.scenarios.scenario import Answer, PublicView, Scenario


class ColoringView(PublicView):
    kind: Literal["dimacs"] = "dimacs"
    colors: Colors
    vertices: Vertex
    minimise: bool = False

    columns = ("Colour", "Vertices")

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if not values:
            palette = f"{self.colors} colour{'s' if self.colors > 1 else ''}"
            limit = "" if self.minimise else f" with {palette}"
            heading = f"These vertices cannot be coloured{limit}:"
            return Answer.unsolved(conflict, heading, [", ".join(conflict)])
        colors = {f"v{v}": values[f"v{v}"] for v in range(1, self.vertices + 1)}
        classes = _color_classes(colors)
        lines = (f"colour {color}  {', '.join(names)}" for color, names in classes.items())
        return Answer({**colors}, classes, [], "\n".join(lines))

    def score(self, costs: Sequence[int]) -> object:
        return costs[0] + 1 if costs else None


@dataclass(frozen=True)
class ColoringScenario(Scenario):
    """`parts` gives each agent's vertices, and `edges` has each edge once.

    When their number is to be minimised, `colors` is a number that is certain to suffice.
    """

    colors: int
    vertices: int
    parts: Mapping[str, Sequence[int]]
    edges: Sequence[Edge]
    minimise: bool = False

    def agent_inputs(self) -> Sequence[SubgraphInput]:
        owner = {v: i for i, part in enumerate(self.parts.values()) for v in part}
        enforced: list[list[Edge]] = [[] for _ in self.parts]
        delegated: list[list[Edge]] = [[] for _ in self.parts]
        for edge in self.edges:
            lower, higher = sorted(owner[vertex] for vertex in edge)
            enforced[lower].append(edge)
            if higher != lower:
                delegated[higher].append(edge)
        known = [own + others for own, others in zip(enforced, delegated, strict=True)]
        cliques = [large_clique(edges) for edges in known]
        leader = cliques.index(clique := max(cliques, key=len))
        return [
            SubgraphInput(
                agent=agent,
                colors=self.colors,
                vertices=tuple(part),
                edges=tuple(enforced[i]),
                delegated=tuple(delegated[i]),
                minimise=self.minimise,
                clique=clique if i == leader else (),
                followers=followers(known[i], clique, self.colors) if i == leader else (),
            )
            for i, (agent, part) in enumerate(self.parts.items())
        ]

    def public_view(self) -> ColoringView:
        return ColoringView(
            colors=self.colors,
            vertices=self.vertices,
            agents=tuple(self.parts),
            minimise=self.minimise,
        )

    def for_listing(self) -> Scenario:
        if self.minimise:
            raise InputError(
                "a graph has endless colourings; say with --colors how many it may use"
            )
        return self

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        names = [f"v{v}" for v in range(1, self.vertices + 1)]
        palette = max(self.vertices, 2 * self.colors) if self.minimise else self.colors
        if found := out_of_range(assignment, names, palette):
            return found
        colors = {name: cast(int, assignment[name]) for name in names}
        found = [
            f"v{u} and v{v} are neighbours, and both have colour {colors[f'v{u}']}"
            for u, v in self.edges
            if colors[f"v{u}"] == colors[f"v{v}"]
        ]
        if solution != _color_classes(colors):
            found.append("the solution does not list the assignment's vertices by colour")
        return found

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        """A colour that is skipped counts, as it does for the agents."""
        return max(cast(Values, assignment).values()) + 1 if self.minimise else None


def _color_classes(colors: Values) -> dict[str, list[str]]:
    classes: dict[str, list[str]] = {str(color): [] for color in sorted(set(colors.values()))}
    for name, color in colors.items():
        classes[str(color)].append(name)
    return classes
