"""The ladder of disclosure: at which level the swarm works, and who climbs when it has stalled.

A run begins at the lowest level that can serve, which is `answer` for most. When that stalls, only
the agents in the conflict climb, first to `nogoods` and then to their ceiling. They work on their
own subproblems, which are a relaxation, so a refutation among them holds for the whole problem.
If they solve their part, all return to `answer`. Each later group is twice as large as the last. In
the end it is the whole swarm, which then stays at its ceiling. That keeps the run complete. If the
ceiling is `nogoods` and the problem large, ABT takes turns with blind choice instead.

To prove an answer best takes all agents, so then all climb at once. ABT cannot prove a large sum
best, so there they go straight to their ceiling if that permits prices. Since they would do that
after the first answer anyway, only one small group tries for a refutation before.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from accord.agents.convener.committees import LEAST_AGENTS
from accord.agents.priority import holders_of
from accord.agents.protocols.policy import (
    SMALL_PROBLEM,
    count_shared,
    has_heuristics,
    has_sealed_ring,
    may_price,
)
from accord.agents.protocols.table import plugins_known_to
from accord.broker.messages import Hello
from accord.core.choices import Algorithm, Disclosure, higher, lower, permits
from accord.core.wording import printable

# When nobody can climb, the swarm tries this often at `answer`, each time for twice as long.
_ATTEMPTS = 3
_NAMED_AGENTS = 5


class Rung(NamedTuple):
    """`group` are the agents that take part, unless all do. Turns double with each `attempt`."""

    level: Disclosure
    group: frozenset[str] | None = None
    attempt: int = 0


class Ladder:
    """The run starts no lower than `floor` if all agents permit that."""

    def __init__(
        self, hellos: Mapping[str, Hello], floor: Disclosure, algorithm: Algorithm
    ) -> None:
        self._hellos = hellos
        top: Disclosure = "nogoods" if algorithm == "abt-classic" else "constraints"
        floor = higher(floor, "domains") if algorithm == "dpop" else floor
        self._skips_nogoods = may_price(hellos, algorithm) and count_shared(hellos) > SMALL_PROBLEM
        self._ceilings = {agent: lower(hello.ceiling, top) for agent, hello in hellos.items()}
        self._group: frozenset[str] = frozenset()
        self._is_group_solved = False
        self._attempts: Counter[Disclosure] = Counter()
        self.has_climbed = False
        self.obstacle = ""
        """Why the run cannot go on, as a whole sentence."""
        ceiling, hindrance = self._ceiling_of(hellos), _hindrance(hellos, top)
        has_blind_choice = not (hindrance or has_sealed_ring(hellos)) and floor == "answer"
        self._returns_to_blind_choice = has_blind_choice and count_shared(hellos) > SMALL_PROBLEM
        for protocol in plugins_known_to(hellos):
            floor = higher(floor, lower(protocol.disclosure, ceiling))
        if has_heuristics(hellos) and not has_sealed_ring(hellos):
            floor = higher(floor, "domains")
        self.lowest: Disclosure = "nogoods" if hindrance else "answer"
        """No protocol discloses less than this in this swarm."""
        self.rung = Rung(higher(lower(floor, ceiling), self.lowest))
        if hindrance and ceiling == "answer":
            self.obstacle = (
                f"{hindrance}, so the level `answer` cannot serve. With `--disclose nogoods`, the"
                " agents could tell each other which values they refuse."
            )

    @property
    def is_final(self) -> bool:
        """Whether the swarm stays on this rung, however long it stalls."""
        level, group, _ = self.rung
        if any(hello.first_stage for hello in self._hellos.values()):
            return True  # nothing above ABT or a heuristic works on a growing horizon
        if level == "answer" or group or level != self._ceiling_of(self._hellos):
            return False
        return level != "nogoods" or not self._returns_to_blind_choice

    def on_stall(self, involved: Collection[str] | None, has_answer: bool) -> None:
        """`involved` are the agents that are in the conflict, if that is known."""
        level, group, _ = self.rung
        is_general = has_answer or self.has_climbed or 2 * len(involved or ()) > len(self._hellos)
        if level == "answer" and self._skips_nogoods and is_general:
            self._group, self.has_climbed = frozenset(self._hellos), True
            self._go(self._ceiling_of(self._hellos), None)
        elif level == "answer":
            self._climb(
                set(self._hellos if has_answer or involved is None else involved), has_answer
            )
        elif level != (ceiling := self._ceiling_of(group or self._hellos)):
            self._go(ceiling, group)
        elif group and len(group) < len(self._willing):
            self._climb(set(), has_answer)
        else:
            self._is_group_solved = False
            self._go("answer", None)

    def on_group_solved(self) -> None:
        self._is_group_solved = True
        self._go("answer", None)

    def on_capped(self, agent: str) -> None:
        """The agent will disclose no more, so the others go on without it if they can."""
        self._ceilings[agent] = "answer"
        self._group, self._is_group_solved = self._group - {agent}, False
        if self.lowest != "answer":
            self.obstacle = self._reason({agent}, has_answer=False)
        self._go("answer", None)

    def include(self, agents: Collection[str]) -> bool:
        """Add these agents to the group, if their ceilings permit its level."""
        level, group, attempt = self.rung
        if not (group and permits(self._ceiling_of(agents), level)):
            return False
        self.rung = Rung(level, group.union(agents), attempt)
        return True

    @property
    def _willing(self) -> set[str]:
        return {agent for agent, ceiling in self._ceilings.items() if ceiling != "answer"}

    def _climb(self, involved: set[str], has_answer: bool) -> None:
        willing = self._willing
        # If an agent in the conflict will not climb, more bystanders would disclose in vain.
        earlier = self._grown(willing) if involved <= willing else self._group
        group = frozenset(earlier | involved & willing)
        is_futile = group == self._group and self._is_group_solved
        if group and not is_futile and not (has_answer and len(group) < len(self._hellos)):
            self._group, self.has_climbed = group, True
            self._go("nogoods", group if len(group) < len(self._hellos) else None)
        elif self._attempts["answer"] + 1 < _ATTEMPTS:
            self._attempts["answer"] += 1
            self._go("answer", None)
        else:
            self.obstacle = self._reason(involved, has_answer)

    def _grown(self, willing: set[str]) -> set[str]:
        """The last group, and as many again of those who share the most with it."""
        holders = holders_of({agent: hello.variables for agent, hello in self._hellos.items()})
        names = dict.fromkeys(n for a in sorted(self._group) for n in self._hellos[a].variables)
        ties = Counter(agent for name in names for agent in holders[name])
        rest = sorted(sorted(willing - self._group), key=lambda agent: -ties[agent])
        return {*self._group, *rest[: len(self._group)]}

    def _go(self, level: Disclosure, group: frozenset[str] | None) -> None:
        earlier = self.rung
        is_whole = len(self._group) == len(self._willing)
        if earlier.level != "answer" and level == "answer" and is_whole:
            self._attempts.update(["answer", earlier.level, earlier.level])
        self.rung = Rung(level, group, self._attempts[level])

    def _ceiling_of(self, agents: Collection[str]) -> Disclosure:
        ceiling: Disclosure = "constraints"
        for agent in agents:
            ceiling = lower(ceiling, self._ceilings[agent])
        return ceiling

    def _reason(self, involved: set[str], has_answer: bool) -> str:
        refusing = [agent for agent, ceiling in self._ceilings.items() if ceiling == "answer"]
        refusing = [agent for agent in refusing if agent in involved] or refusing
        who = "the agents"
        if len(refusing) < len(self._hellos):
            more = len(refusing) - _NAMED_AGENTS
            who = printable(", ".join(refusing[:_NAMED_AGENTS])) + f" and {more} more" * (more > 0)
        gain = "find a better answer or prove this one best"
        if not has_answer:
            gain = "find an answer or prove that there is none"
        return (
            "The search has stalled at the level `answer`. With `--disclose nogoods` and no"
            f" privacy cap, {who} could say which values they refuse, and so {gain}."
        )


def _hindrance(hellos: Mapping[str, Hello], top: Disclosure) -> str:
    """Why nothing can run at the level `answer`, if that is so."""
    for agent, hello in hellos.items():
        if not hello.key:
            return f"Agent {printable(agent)} has no key for blind choice"
        if hello.first_stage:
            return "Plans and routes are not found by blind choice"
    if top == "nogoods":
        return "The algorithm abt-classic sends nogoods"
    if 1 < len(hellos) < LEAST_AGENTS and (count_shared(hellos) or has_sealed_ring(hellos)):
        return "Blind choice needs a third agent"
    return ""
