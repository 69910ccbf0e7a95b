"""Reads a DIMACS graph: `c` comments, one `p edge VERTICES EDGES` line, and `e U V` lines."""

import re

from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted
from accord.scenarios.kinds.coloring.agent_input import VERTEX_LIMIT
from accord.scenarios.kinds.coloring.graph import enough_colors
from accord.scenarios.kinds.coloring.scenario import ColoringScenario
from accord.scenarios.kinds.partition import DEFAULT_AGENTS, Edge, partition
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options

_PROBLEM = re.compile(r"p\s+(?:edges?|col)\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_EDGE = re.compile(r"e\s+(-?[0-9]{1,18})\s+(-?[0-9]{1,18})", re.IGNORECASE)


def read(file: TextFile, options: Options) -> ColoringScenario:
    vertices, edges = _graph(file)
    colors = enough_colors(edges) if options.colors is None else options.colors
    if not 1 <= colors <= INTEGER_LIMIT:
        raise file.error(f"--colors must be from 1 to {INTEGER_LIMIT:,}, not {colors}")
    agents = min(vertices, DEFAULT_AGENTS) if options.agents is None else options.agents
    if not 1 <= agents <= vertices:
        raise file.error(f"--agents must be from 1 to the {vertices} vertices, not {agents}")
    parts = {f"agent{i}": part for i, part in enumerate(partition(vertices, edges, agents))}
    return ColoringScenario(colors, vertices, parts, edges, minimise=options.colors is None)


def _graph(file: TextFile) -> tuple[int, list[Edge]]:
    lines = ((number, line) for number, line in file.lines() if line[0] not in "cC")
    start, line = next(lines, (1, ""))
    if not (problem := _PROBLEM.fullmatch(line)):
        raise file.error(f"expected 'p edge VERTICES EDGES', found {quoted(line)}", start)
    vertices, declared = int(problem[1]), int(problem[2])
    if not 1 <= vertices <= VERTEX_LIMIT:
        raise file.error(f"a graph has from 1 to {VERTEX_LIMIT:,} vertices, not {vertices}", start)
    listed = []
    for number, line in lines:
        if not (match := _EDGE.fullmatch(line)):
            raise file.error(f"expected an edge 'e U V', found {quoted(line)}", number)
        listed.append((int(match[1]), int(match[2])))
        for vertex in listed[-1]:
            if not 1 <= vertex <= vertices:
                raise file.error(f"vertex {vertex} is not in 1..{vertices}", number)
    edges = sorted({(min(edge), max(edge)) for edge in listed})
    if not _is_whole(vertices, declared, listed, edges):
        cause = f"{declared} edges are declared but {len(edges)} follow; is the file cut short?"
        raise file.error(cause, start)
    return vertices, edges


def _is_whole(vertices: int, declared: int, listed: list[Edge], edges: list[Edge]) -> bool:
    """Published files list each edge once or twice, and count it once or twice."""
    if declared <= len(edges) or declared in (len(listed), len(set(listed))):
        return True
    # Listed once and counted twice looks like a file cut in half, which may lack the last vertex.
    return declared == 2 * len(edges) == 2 * len(listed) and max(map(max, edges)) == vertices
