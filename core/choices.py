"""The options among which users choose, and their defaults.

They are apart from `settings.py` so that `accord --help` loads nothing else.
"""

import re
from typing import Literal, TypeGuard, cast, get_args

from accord.core.errors import InputError

DEFAULT_TIMEOUT = 60.0
DEFAULT_EXPLAIN = 5.0

Algorithm = Literal["abt", "abt-classic", "dpop"]
"""What a convener can ask of its agents."""
Pbs = Literal["pbs1", "pbs2"]
ScenarioAlgorithm = Literal["dyndfs", Pbs, "flc"]
"""What only some kinds of problem offer, by `Scenario.for_algorithm`. No message names it."""
AlgorithmChoice = Literal[Algorithm, ScenarioAlgorithm]
ExtractionMethod = Literal["backjumping", "flc"]
EngineName = Literal["pumpkin", "native"]
Transport = Literal["mqtt", "sim"]

Disclosure = Literal["answer", "nogoods", "domains", "constraints"]
"""The most that may leave an agent. Each level includes those before it."""
_LEVELS = get_args(Disclosure)

LEVEL_MEANINGS: dict[Disclosure, str] = {
    "answer": "others see the values that are chosen on the way to the answer, and masked shares",
    "nogoods": "others see the values that the party proposes and refuses, and sums of its costs",
    "domains": "others see which values, or combinations of them, the party rules out or dislikes, "
    "and by how much",
    "constraints": "others see the party's constraints and costs over shared variables",
}

NO_CALENDAR_TO_CAP = "--privacy-cap is for meetings; --disclose limits other kinds of problem"
SHARES = "a percentage from 0% to 100%"

PropagationLevel = Literal["arc", "path"]

Consistency = Literal["mac", "fc", "bt", "backmarking"]
Backtracking = Literal["cbj", "chronological"]
VariableOrder = Literal["weighted-degree", "fail-first", "degree", "static", "min-width"]
ValueOrder = Literal["last-value", "lcv", "min-conflicts"]
PairOrder = Literal["slack"]
RepairMethod = Literal["local-changes", "branch-and-bound"]

SEARCH_FIELDS = {
    word: field
    for field, words in [
        ("consistency", Consistency),
        ("backtracking", Backtracking),
        ("variables", VariableOrder),
        ("values", ValueOrder),
        ("pairs", PairOrder),
        ("repair", RepairMethod),
    ]
    for word in get_args(words)
}
SEARCH_WORDS = tuple(SEARCH_FIELDS)


def permits(level: Disclosure, other: Disclosure) -> bool:
    """Whether an agent with this disclosure `level` may send what needs the `other`."""
    return _LEVELS.index(level) >= _LEVELS.index(other)


def higher(level: Disclosure, other: Disclosure) -> Disclosure:
    return level if permits(level, other) else other


def lower(level: Disclosure, other: Disclosure) -> Disclosure:
    return other if permits(level, other) else level


def share_in(text: str) -> float | None:
    """The share that is written as one of `SHARES`. A bare number could mean either scale."""
    match = re.fullmatch(r"\s*([0-9]{1,3}(\.[0-9]{1,6})?)\s*%\s*", text)
    return float(f"{match[1]}e-2") if match and float(match[1]) <= 100 else None


def cap_in(text: str | None) -> float | None:
    """The privacy cap that an option gives, if it is given."""
    share = share_in(text) if isinstance(text, str) else None
    if share is None and text is not None:
        raise InputError(f"--privacy-cap must be {SHARES}, not {text!r}")
    return share


def gap_in(text: str | None) -> float:
    """The gap that an option allows."""
    if text is None:
        return 0.0
    if (share := share_in(text) if isinstance(text, str) else None) is None:
        raise InputError(f"--gap must be {SHARES}, such as '1%', not {text!r}")
    return share


def require_disclosure(ceiling: Disclosure, least: Disclosure) -> None:
    if not permits(ceiling, least):
        raise InputError(f"this kind of problem needs --disclose {least}")


def is_scenario_algorithm(algorithm: AlgorithmChoice) -> TypeGuard[ScenarioAlgorithm]:
    return algorithm in get_args(ScenarioAlgorithm)


def asked_of_agents(algorithm: AlgorithmChoice) -> Algorithm:
    """The algorithm that the convener names in its messages."""
    return "abt" if is_scenario_algorithm(algorithm) else cast(Algorithm, algorithm)


def pbs_in(algorithm: AlgorithmChoice) -> Pbs | None:
    return cast(Pbs, algorithm) if algorithm in get_args(Pbs) else None


def require_pooling(
    algorithm: ScenarioAlgorithm, ceiling: Disclosure, agents: int, alternative: str
) -> None:
    """A central search gives all the data to one agent, which the parties must have allowed."""
    if agents > 1 and not permits(ceiling, "constraints"):
        raise InputError(
            f"--algorithm {algorithm} gives all the data of {agents} agents to one, even what is"
            f" private; allow that with --disclose constraints, or {alternative}"
        )


def require_choice(option: str, value: object, literal_type: object) -> None:
    if value not in (choices := get_args(literal_type)):
        raise InputError(f"{option} must be one of {', '.join(choices)}, not {value!r}")
