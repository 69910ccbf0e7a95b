"""The choices that shape a run."""

from __future__ import annotations

from typing import Any

from accord.core.choices import (
    SEARCH_FIELDS,
    SEARCH_WORDS,
    Backtracking,
    Consistency,
    Disclosure,
    EngineName,
    PairOrder,
    RepairMethod,
    ValueOrder,
    VariableOrder,
    require_choice,
)
from accord.core.errors import InputError
from accord.core.frozen import Frozen

_LOOKING_BACK = ("bt", "backmarking")
_FIXED_ORDER_WORDS = ("cbj", "chronological", "static", "min-width", "last-value")


class Search(Frozen):
    """How the native engine searches. Each order of `variables` breaks the ties of those before."""

    consistency: Consistency = "mac"
    backtracking: Backtracking = "cbj"
    variables: tuple[VariableOrder, ...] = ("weighted-degree",)
    values: ValueOrder = "last-value"
    pairs: PairOrder | None = None
    repair: RepairMethod = "local-changes"
    """How an agent repairs a fuzzy subproblem, before its engine confirms that."""

    @classmethod
    def parse(cls, text: str) -> Search:
        """Read words with commas between, such as `fc,fail-first,lcv`."""
        if not isinstance(text, str):
            raise InputError(f"search must be text such as 'fc,fail-first', not {text!r}")
        chosen: dict[str, Any] = {}
        words = [word.strip() for word in text.split(",")]
        for word in words:
            if word not in SEARCH_WORDS:
                raise InputError(f"search takes some of {', '.join(SEARCH_WORDS)}, not {word!r}")
            field = SEARCH_FIELDS[word]
            if field == "variables":
                chosen[field] = (*chosen.get(field, ()), word)
            elif chosen.setdefault(field, word) != word:
                raise InputError(f"search takes {chosen[field]} or {word}, not both")
        if (consistency := chosen.get("consistency")) in _LOOKING_BACK:
            chosen.setdefault("variables", ("static",))
            fit = consistency, chosen.get("repair"), *_FIXED_ORDER_WORDS
            if unfit := [word for word in words if word not in fit]:
                raise InputError(
                    f"search with {consistency} keeps to a fixed order and does not look ahead,"
                    f" so it goes with {', '.join(_FIXED_ORDER_WORDS)}, but not with {unfit[0]}"
                )
        return cls(**chosen)

    @property
    def looks_ahead(self) -> bool:
        return self.consistency not in _LOOKING_BACK


class Settings(Frozen):
    """What each party chooses for its own agent."""

    disclose: Disclosure = "domains"
    engine: EngineName = "pumpkin"
    seed: int = 0
    search: Search = Search()
    cap: float | None = None
    """The largest share of the party's busy time that others may come to know for certain."""
    is_sealed: bool = False
    """Whether a launcher gives its agents keys, so that they seal every message."""
    is_repeatable: bool = False
    """Whether the seed also breaks the ties that should be secret. Only a simulation may do so."""

    @classmethod
    def chosen(
        cls, disclose: Disclosure, engine: EngineName | None, seed: int, search: str | None
    ) -> Settings:
        """The settings for a user's options. To choose a search is to choose the native engine."""
        if search is None:
            return cls(disclose, "pumpkin" if engine is None else engine, seed)
        if engine not in (None, "native"):
            raise InputError(f"search is an option of the native engine, not of {engine!r}")
        return cls(disclose, "native", seed, Search.parse(search))

    def __post_init__(self) -> None:
        require_choice("disclose", self.disclose, Disclosure)
        require_choice("engine", self.engine, EngineName)
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be an integer, not {self.seed!r}")
