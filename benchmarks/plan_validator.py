"""Validates a plan with unified-planning, after turning MA-PDDL into the plain PDDL it reads."""

import re
import warnings
from collections.abc import Sequence

from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.environment import get_environment
from unified_planning.io import PDDLReader
from unified_planning.plans import TimeTriggeredPlan


def plain(text: str) -> str:
    """Without private blocks, goals for each agent, or what only the first competitions wrote.

    Each agent becomes a first parameter, and `:vars` become last ones.
    """
    text = re.sub(r";.*|:multi-agent|:unfactored-privacy|:domain-axioms", "", text.lower())
    text = re.sub(r"\(in-package [^()]*\)", "", text)
    text = re.sub(r"\)\s*:vars\s*\(", " ", text)
    text = _with_one_goal(text)
    text = re.sub(r":agent\s+(\S+\s+-\s+\S+)\s+:parameters\s*\(", r":parameters (\1 ", text)
    return re.sub(r"\(:private\s+(?:\?\S+\s+-\s+)?\S+((?:[^()]|\([^()]*\))*)\)", r"\1", text)


def _with_one_goal(text: str) -> str:
    goals, rest = [], text
    while match := re.search(r"\(:goal(?:\s+:agent\s+(.*?))?(?:\s+:condition)?\s*(?=\()", rest):
        end = match.end() + 1
        while rest.count("(", match.start(), end) > rest.count(")", match.start(), end):
            end = rest.index(")", end) + 1
        goal, agent = rest[match.end() : end - 1], match[1] or ""
        goals.append(f"(forall ({agent}) {goal})" if agent.startswith("?") else goal)
        rest = rest[: match.start()] + "\0" * (len(goals) == 1) + rest[end:]
    return rest.replace("\0", f"(:goal (and {' '.join(goals)}))")


def accepts(domain: str, problem: str, actions: Sequence[str]) -> bool:
    """Durative actions are written `start: (action) [duration]`."""
    reader = PDDLReader()
    # Some domains of the competitions have a type and a predicate of one name.
    get_environment().error_used_name = False
    with warnings.catch_warnings(action="ignore"):
        task = reader.parse_problem_string(plain(domain), plain(problem))
    plan = reader.parse_plan_string(task, "\n".join(actions))
    is_timed = isinstance(plan, TimeTriggeredPlan)
    validator = TimeTriggeredPlanValidator() if is_timed else SequentialPlanValidator()
    # It would decline any problem that leaves a function undefined for some objects.
    validator.skip_checks = True
    return validator.validate(task, plan).status == ValidationResultStatus.VALID
