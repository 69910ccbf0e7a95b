"""Reads a MovingAI map and a scenario for it, whose first rows are the robots."""

import re
from collections.abc import Sequence

from accord.core.wording import quoted
from accord.scenarios.kinds.robots.problem import Problem, Robot, Site
from accord.scenarios.kinds.robots.scenario import RobotsScenario
from accord.scenarios.kinds.robots.validation import Endpoints, map_rows
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options

_SIZE = re.compile(r"(height|width)\s+([1-9][0-9]{0,8})", re.IGNORECASE)
_NUMBER = re.compile(r"-?[0-9]{1,9}")
_COLUMNS = "BUCKET MAP WIDTH HEIGHT START-X START-Y GOAL-X GOAL-Y DISTANCE"


def read(files: Sequence[TextFile], options: Options) -> RobotsScenario:
    maps = [file for file in files if re.search(r"(?im)^[^\S\n]*(type\s|map\s*$)", file.text)]
    if len(files) != 2 or len(maps) != 1:
        raise files[0].error("give one map and one scenario, as in: accord solve a.map a-1.scen")
    site = _site(maps[0])
    return RobotsScenario(Problem(site, _robots(files[files[0] is maps[0]], site, options.agents)))


def _site(file: TextFile) -> Site:
    lines, sizes = file.lines(), {}
    for number, line in lines:
        if size := _SIZE.fullmatch(line):
            sizes[size[1].lower()] = int(size[2])
        elif line.lower() == "map" and len(sizes) == 2:
            break
        elif line.lower().split()[0] != "type":
            cause = f"expected 'height N' and 'width N', and then 'map'; found {quoted(line)}"
            raise file.error(cause, number)
    else:
        raise file.error("there is no line 'map'; is the file cut short?")
    rows = list(lines)
    if len(rows) != sizes["height"]:
        raise file.error(f"the height is {sizes['height']}, but {len(rows)} rows follow", number)
    return Site(rows=map_rows(file, rows, sizes["width"]))


def _robots(file: TextFile, site: Site, wanted: int | None) -> dict[str, Robot]:
    rows = [row for row in file.lines() if not row[1].lower().startswith("version")]
    if not rows:
        raise file.error("there are no robots")
    if wanted is not None and not 1 <= wanted <= len(rows):
        raise file.error(f"--agents must be from 1 to the {len(rows)} robots, not {wanted}")
    endpoints, robots, size = Endpoints(file, site), {}, [len(site.rows[0]), len(site.rows)]
    for index, (number, line) in enumerate(rows[:wanted]):
        words = line.split()  # The map's name may hold spaces, so columns count from the end.
        if len(words) < len(_COLUMNS.split()) or not all(map(_NUMBER.fullmatch, words[-7:-1])):
            raise file.error(f"expected '{_COLUMNS}', found {quoted(line)}", number)
        width, height, x, y, u, v = map(int, words[-7:-1])
        if [width, height] != size:
            cause = f"this is for a map of {width} by {height}, not of {size[0]} by {size[1]}"
            raise file.error(cause, number)
        name = f"r{index}"
        start = endpoints.take(name, "start", (x, y), number)
        robots[name] = Robot(start=start, goal=endpoints.take(name, "goal", (u, v), number))
    return robots
