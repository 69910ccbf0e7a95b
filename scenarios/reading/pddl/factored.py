"""A folder of factored MA-PDDL: a domain and a problem for each agent."""

import re
from collections.abc import Mapping
from pathlib import Path

from accord.scenarios.reading.pddl.domain_file import parse_domain
from accord.scenarios.reading.pddl.model import ROOT_TYPE, Domain, Parameter, Problem
from accord.scenarios.reading.pddl.problem_file import parse_problem
from accord.scenarios.reading.text import SIZE_LIMIT, TextFile, read_keywords

_NAMINGS = (
    r"(?P<kind>domain|problem)[-_](?P<agent>.+)\.pddl",
    r"(?P<agent>[^.].*)[-_](?P<kind>domain|problem)\.pddl",
)


def parse_folder(folder: Path) -> dict[str, Problem]:
    place = TextFile(str(folder), "")
    pairs: dict[str, dict[str, Path]] = {}
    for path in sorted(folder.glob("*")):
        matches = (re.fullmatch(naming, path.name, re.IGNORECASE) for naming in _NAMINGS)
        if match := next(filter(None, matches), None):
            if not path.name.isprintable():
                raise place.error(f"the name {path.name} is not plain UTF-8 text; rename the file")
            other = pairs.setdefault(match["agent"], {}).setdefault(match["kind"].lower(), path)
            if other != path:
                raise place.error(f"{other.name} and {path.name} are for the same agent")
    if not pairs:
        raise place.error(
            "a folder needs domain-AGENT.pddl and problem-AGENT.pddl for each agent;"
            " give a single domain and problem as two files"
        )
    for pair in pairs.values():
        for lacking in {"domain", "problem"} - pair.keys():
            raise place.error(f"no {lacking} file goes with {next(iter(pair.values())).name}")
    domains = {agent: _domain(pair["domain"]) for agent, pair in pairs.items()}
    # unified-planning repeats the team's goal in each file, and does not always declare its words.
    arities = {name: len(d.predicates[name]) for d in domains.values() for name in d.private}
    return {
        agent: _problem(pair["problem"], domains[agent], arities) for agent, pair in pairs.items()
    }


def parse_pair(domain: Path, problem: Path, arities: Mapping[str, int]) -> Problem:
    """The goal may also have other agents' predicates, with these `arities`."""
    return _problem(problem, _domain(domain), arities)


def _domain(path: Path) -> Domain:
    return parse_domain(read_keywords(path, SIZE_LIMIT), is_factored=True)


def _problem(path: Path, domain: Domain, arities: Mapping[str, int]) -> Problem:
    foreign = {name: (Parameter("?x", (ROOT_TYPE,)),) * arity for name, arity in arities.items()}
    file = read_keywords(path, SIZE_LIMIT)
    return parse_problem(file, domain, is_factored=True, goal_predicates=foreign)
