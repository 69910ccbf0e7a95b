"""What one party has given away, and the cap on that.

The ledger sees each message before it leaves. It lists the values that the agent has proposed and
refused, and to whom.

For a party with a calendar, it also bounds the busy time that anyone could know for certain. It
keeps a part of the busy time such that each refusal so far would also be true if only that part
were busy. Nobody can then be sure of the rest, even with all messages in hand. Where the engine
cannot show this, and at any level above `nogoods`, all of the busy time counts as known.

Under a cap, the agent withholds the first refusal that would pass it, and from then on takes part
in nothing above `answer`. Its silence gives one more value away, so the ledger leaves room for
that.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set

from accord.agents.local_solver import LocalSolver
from accord.broker.messages import (
    CONVENER,
    Ask,
    Backtrack,
    Bid,
    Move,
    Ok,
    PeerMessage,
    PriceList,
    Proposal,
    Prune,
    Quote,
    Start,
    Token,
    Trial,
    Util,
)
from accord.core.algorithms.local_search.conditions import PROHIBITIVE
from accord.core.choices import Disclosure, higher, lower, permits
from accord.core.outcome import Audit, Told
from accord.core.primitives.atoms import Atom, Unary, Values
from accord.core.primitives.domain import Domain, Span
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Core
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem

# Each check loads an engine. An agent that refuses more often has little left to hide.
_MOST_CHECKS = 100

NOTHING_TOLD = Audit("answer", {}, {}, None, None, ())


class Ledger:
    """It counts on from the `earlier` audit of the same party."""

    def __init__(self, settings: Settings, earlier: Audit = NOTHING_TOLD) -> None:
        self._settings = settings
        self._level = earlier.level
        self._proposed = {name: (set(v), set(to)) for name, (v, to) in earlier.proposed.items()}
        self._refused = {name: (v, set(to)) for name, (v, to) in earlier.refused.items()}
        self._unplaced = dict.fromkeys(earlier.unplaced)
        self._known, self._has_unlisted = earlier.known, earlier.has_unlisted
        self._checked: set[tuple[int, tuple[Atom, ...]]] = set()
        self.has_withheld = False

    def revise(self, subproblem: Subproblem) -> None:
        self._subproblem, self._calendar = subproblem, subproblem.calendar
        self._noted_levels: set[Disclosure] = set()
        caps = [self._settings.cap, self._calendar.cap] if self._calendar else []
        self.cap = min((cap for cap in caps if cap is not None and cap < 1), default=None)

    @property
    def ceiling(self) -> Disclosure:
        """The level that the party has chosen, or a lower one if its cap demands that."""
        if self.cap is None:
            return self._settings.disclose
        has_room = not self.has_withheld and self._is_within_cap(self._known)
        return lower(self._settings.disclose, "nogoods" if has_room else "answer")

    @property
    def extent(self) -> tuple[Disclosure, Domain]:
        """The level, and the busy time that counts as known. This is far cheaper than an audit."""
        return self._level, self._known

    def proposed(self, name: str) -> Set[int]:
        return self._proposed[name][0] if name in self._proposed else frozenset()

    def note_level(self, level: Disclosure) -> None:
        if level in self._noted_levels:  # this runs for every message
            return
        self._noted_levels.add(level)
        self._level = higher(self._level, level)
        if self._calendar and permits(level, "domains"):
            self._known |= self._calendar.busy

    def note_values(self, values: Values, recipients: Collection[str]) -> None:
        if values and self._subproblem.stages:
            self._has_unlisted = True
        for name, value in values.items():
            if name in self._subproblem.public:
                told, audience = self._proposed.setdefault(name, (set(), set()))
                told.add(value)
                audience.update(recipients)

    def forget(self, names: Iterable[str]) -> None:
        """Drop these variables from the lists, since their values have changed their meaning."""
        for name in names:
            self._proposed.pop(name, None)
            self._refused.pop(name, None)

    def note_unplaced(self, name: str) -> None:
        self._unplaced[name] = None

    def take_given(self, start: Start, flat: FlatSubproblem, previous: Values) -> Values:
        """Count the values that the convener gives to start from, and return those to avoid.

        Whether the agent keeps such a value shows whether it fits, so a convener could map a
        calendar by opening one epoch after another. Once its cap leaves no room, the agent
        therefore keeps none, except those that it has already agreed to.
        """
        avoided = {}
        for name, value in start.values.items():
            if name not in flat.subproblem.public:
                continue
            is_agreed = value == previous.get(name) or value in self.proposed(name)
            if not (is_agreed or self._is_within_cap(self._known)):
                avoided[name] = value
                continue
            fits = value in flat.own_domains[name]
            if is_agreed and (fits or self.cap is not None):
                continue
            if self._calendar:
                self._known |= self._calendar.under(name, Domain.of([value]))
            if not fits:
                holders = (
                    committee.holders if (committee := (start.committees or {}).get(name)) else ()
                )
                self._note_refused([(name, Domain.of([value]))], [CONVENER, *holders])
        return avoided

    def withhold_if_capped(self) -> None:
        """For an epoch under the convener's assumptions, which may cover any number of values.

        To fall silent only once they are refuted would show them all, so no cap could hold.
        """
        self.has_withheld |= self.cap is not None

    def note_unlisted(self) -> None:
        """Note that a heuristic sends what the ledger cannot itemise."""
        self._has_unlisted = True

    def admit(self, peer: str, message: PeerMessage, solver: LocalSolver, start: Start) -> bool:
        """Whether the message may leave. If so, it is noted."""
        match message:
            case Ok() | Proposal() | Bid():
                self.note_values(message.values or {}, [peer])
            case Move():
                self.note_values({name: s.value for name, s in message.settings.items()}, [peer])
            case Token() | PriceList() | Trial() | Util():
                self.note_unlisted()
            case Backtrack():
                return self.admit_nogood(message.nogood.atoms, peer, solver, start)
            case Prune() | Ask():
                left = message.domains if isinstance(message, Prune) else message.candidates
                self._note_refused(self._ruled_out(left), [peer])
            case Quote():
                refused = (name for name, hard in message.hard.items() if max(hard) >= PROHIBITIVE)
                own = solver.flat.own_domains
                self._note_refused(
                    self._ruled_out({n: own[n].spans for n in refused if n in own}), [peer]
                )
        return True

    def admit_nogood(
        self, atoms: tuple[Atom, ...], recipient: str, solver: LocalSolver, start: Start
    ) -> bool:
        """Like `admit`. A refutation is the nogood without atoms."""
        regions = list(self._regions(atoms))
        calendar, key = self._calendar, (start.tag, atoms)
        if calendar and key not in self._checked and calendar.busy - self._known:
            wider = self._known
            for name, values in regions:
                wider |= calendar.under(name, values)
            parts = dict.fromkeys([self._known, wider])
            enough = (part for part in parts if self._follows(atoms, part, solver, start))
            if not self._admit_known(next(enough, calendar.busy)):
                return False
            self._checked.add(key)
        self._note_refused(regions, [recipient])
        return True

    def admit_unknown(self) -> bool:
        """Whether a message may leave of which the ledger cannot tell what it shows."""
        return not self._calendar or self._admit_known(self._calendar.busy)

    def audit(self) -> Audit:
        own = {self._subproblem.agent}
        return Audit(
            self._level,
            {
                n: Told(Domain.of(v), tuple(sorted(to - own)))
                for n, (v, to) in self._proposed.items()
            },
            {n: Told(v, tuple(sorted(to - own))) for n, (v, to) in self._refused.items()},
            self._share(self._known) if self._calendar else None,
            self.cap,
            tuple(self._unplaced),
            self._known,
            self._has_unlisted,
        )

    def _admit_known(self, known: Domain) -> bool:
        if self._is_within_cap(known):
            self._known |= known
        else:
            self.has_withheld = True
        return not self.has_withheld

    def _is_within_cap(self, known: Domain) -> bool:
        calendar = self._calendar
        if self.cap is None or not (calendar and calendar.busy):
            return True
        return self._share(known) + calendar.longest / len(calendar.busy) <= self.cap

    def _share(self, known: Domain) -> float:
        if not (known and self._calendar and (busy := self._calendar.busy)):
            return 0.0
        return len(known & busy) / len(busy)

    def _follows(
        self, atoms: Sequence[Atom], busy: Domain, solver: LocalSolver, start: Start
    ) -> bool:
        """Whether the agent could have derived the nogood with only this part of its busy time."""
        if not self._calendar or start.ranges or len(self._checked) >= _MOST_CHECKS:
            return False
        relaxed = self._calendar.with_only(busy)
        relaxed = relaxed.without(start.without) if start.without else relaxed
        other = LocalSolver(FlatSubproblem(relaxed), self._settings)
        other.inherit(solver, solver.tags)
        return isinstance(other.solve(atoms), Core)

    def _regions(self, atoms: Sequence[Atom]) -> Iterator[tuple[str, Domain]]:
        """For each own variable in a nogood, the values that its atoms leave."""
        domains = self._subproblem.domains
        for name in dict.fromkeys(name for atom in atoms for name in atom.scope):
            own = [atom for atom in atoms if isinstance(atom, Unary) and atom.variable == name]
            if name in domains and own:
                region = domains[name]
                for atom in own:
                    region = atom.within(region)
                yield name, region

    def _ruled_out(self, left: Mapping[str, Iterable[Span]]) -> Iterator[tuple[str, Domain]]:
        domains = self._subproblem.domains
        for name in left.keys() & domains.keys():
            yield name, domains[name] - Domain.covering(left[name])

    def _note_refused(
        self, regions: Iterable[tuple[str, Domain]], recipients: Collection[str]
    ) -> None:
        for name, values in regions:
            if values:
                told, audience = self._refused.get(name, (Domain(), set()))
                self._refused[name] = told | values, audience.union(recipients)
