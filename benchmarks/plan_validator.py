"""Validates a plan with unified-planning, after turning MA-PDDL into the plain PDDL it reads."""

import re
from collections.abc import Sequence

from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.io import PDDLReader
from unified_planning.plans import TimeTriggeredPlan


def plain(text: str) -> str:
    """Unfactored MA-PDDL with no private blocks, and with each agent as a first parameter."""
    text = re.sub(r";.*|:multi-agent|:unfactored-privacy", "", text.lower())
    text = re.sub(r":agent\s+(\S+\s+-\s+\S+)\s+:parameters\s*\(", r":parameters (\1 ", text)
    return re.sub(r"\(:private\s+(?:\?\S+\s+-\s+)?\S+((?:[^()]|\([^()]*\))*)\)", r"\1", text)


def accepts(domain: str, problem: str, actions: Sequence[str]) -> bool:
    """Durative actions are written `start: (action) [duration]`."""
    reader = PDDLReader()
    task = reader.parse_problem_string(plain(domain), plain(problem))
    plan = reader.parse_plan_string(task, "\n".join(actions))
    is_timed = isinstance(plan, TimeTriggeredPlan)
    validator = TimeTriggeredPlanValidator() if is_timed else SequentialPlanValidator()
    # It would decline any problem that leaves a function undefined for some objects.
    validator.skip_checks = True
    return validator.validate(task, plan).status == ValidationResultStatus.VALID
