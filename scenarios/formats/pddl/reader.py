"""From a domain and a problem, or from a folder of factored files, to a scenario."""

import re
from collections.abc import Sequence
from pathlib import Path

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.planning.scenario import PlanningScenario
from accord.scenarios.reading.pddl.domain_file import parse_domain
from accord.scenarios.reading.pddl.factored import parse_folder
from accord.scenarios.reading.pddl.problem_file import parse_problem
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options, Scenario


def read(files: Sequence[TextFile], options: Options) -> Scenario:
    """The two files may come in either order."""
    if len(files) != 2:
        raise files[0].error("PDDL takes a domain and a problem, or a folder of factored files")
    domain, problem = sorted(files, key=_is_problem)
    if options.model is not None:
        return _on_timelines(domain, problem, options)
    if options.agents is not None:
        raise problem.error("--agents does not apply to PDDL without --model; give --agent-types")
    agent_types = (options.agent_types or "").lower().replace(",", " ").split()
    return PlanningScenario.whole(parse_problem(problem, parse_domain(domain)), agent_types)


def read_folder(folder: Path, options: Options) -> Scenario:
    for option in ("agent_types", "agents", "model"):
        if getattr(options, option) is not None:
            flag = f"--{option.replace('_', '-')}"
            raise InputError(printable(f"{folder}: {flag} does not apply to factored files"))
    problems = parse_folder(folder)
    files = [Path(name) for each in problems.values() for name in (each.domain.file, each.file)]
    return PlanningScenario.factored(problems).with_files(files)


def _on_timelines(domain: TextFile, problem: TextFile, options: Options) -> Scenario:
    from accord.scenarios.kinds.timelines.scenario import TimelinesScenario

    if options.model != "timelines":
        raise InputError(f"unknown model {quoted(options.model)}; the only one is timelines")
    if options.agent_types is not None:
        raise problem.error("--agent-types does not apply to --model timelines; give --agents")
    parsed = parse_problem(problem, parse_domain(domain, is_timed=True), is_timed=True)
    return TimelinesScenario.of(parsed, options.agents)


def _is_problem(file: TextFile) -> bool:
    return re.search(r"(?i)\(\s*problem\s", re.sub(";.*", "", file.text)) is not None
