"""What is left of an outcome if the costs were rounded before the agents added them up."""

from dataclasses import replace

from accord.core.outcome import Outcome, Status


def with_slack(outcome: Outcome, slack: int, decimals: int) -> Outcome:
    """No total is further than `slack` from the true one, so the bound gives way by that much."""
    if not (slack and outcome.status.has_answer):
        return outcome
    reason = f"Some costs were rounded to {decimals} decimals, so no answer is proved best."
    return replace(
        outcome,
        status=Status.SOLVED,
        bounds=tuple(bound - slack for bound in outcome.bounds),
        reason=f"{outcome.reason} {reason}".strip(),
    )
