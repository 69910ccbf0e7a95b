"""A robot's heuristic: prioritised planning, and then large-neighbourhood search.

Only the holder of the token changes the traffic, and it has seen every earlier change. It checks
what it sends against that, so the announced paths never clash. Each robot plans only its own path.

**Routing.** A robot keeps its last path if it can, and otherwise takes the earliest that is free.
If there is none, it takes priority: the robots in its way lose their paths, and plan again.

**Jams.** In a crowd, each that takes priority may cost several others their paths, without end.
Then the ring stands still while the robots find paths step by step (`pibt.py`). The first robot
starts that, and then has the routing *restart* with those paths, or *resume* where it left off.

**Improving.** A robot that is held up *bids* a shorter path through a few others. As the token
reaches those, each *yields* with its best path around the bid. A round later the bidder commits the
lot, unless that costs more or another change has come between. Many bids are open at once.

**Candidates.** Now and then the first robot *marks* the traffic, and all report their paths as of
then.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import chain, count, repeat
from random import Random
from typing import Literal

import msgpack

from accord.core.algorithms.routing.deadlocks import is_infeasible
from accord.core.algorithms.routing.grid import NOWHERE, TIME_LIMIT, Grid, Path, Trip
from accord.core.algorithms.routing.pibt import Pibt
from accord.core.algorithms.routing.spacetime import clashes, earliest_path
from accord.core.algorithms.routing.token import Token
from accord.core.algorithms.routing.traffic import Paths, Traffic, pack, unpack_path
from accord.core.algorithms.token_passing import TokenMessage
from accord.core.solver.ring import IMPOSSIBLE, TOKEN_BYTES, LocalCandidate, RingEndpoint, Rounds

_Verb = Literal["commit", "bid", "yield", "mark", "resume", "restart"]

_MOST_YIELDING = 4
_LONGEST_ROAM = 20
# A candidate must stand for long enough that every robot reports it. The first ones stand for
# less, since a small fleet is soon done.
_HOPS_PER_CANDIDATE = (30, 60, 120, 240, 400)


class Router:
    """The `Heuristic` and `TokenPasser` of the robot with this `rank` in the `fleet`.

    `as_candidate` puts the robot's path, in the joint candidate with some digest, into the public
    view's terms.
    """

    def __init__(
        self,
        grid: Grid,
        trip: Trip,
        last: Path,
        as_candidate: Callable[[Path, bytes], LocalCandidate],
        fleet: Sequence[str],
        rank: int,
        seed: int,
    ) -> None:
        self._grid, self._trip, self._last, self._as_candidate = grid, trip, last, as_candidate
        self._fleet, self._rank = fleet, rank
        self._rng = Random(f"{seed} {fleet[rank]}")
        self._least = grid.least_steps(trip) or 0
        self._failures = 0
        self._bid: dict[int, Path] = {}
        self._token_bytes = 0
        self._pibt: Pibt | None = None
        self._token: Token | None = None
        self._has_arrived = self.awaits_token = False
        self.candidate: LocalCandidate | None = None
        self.distance = 1
        self.lower_bound: int | None = None

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [self._routine]

    @property
    def holds_token(self) -> bool:
        return self._token is not None

    def take_token(self, data: bytes) -> None:
        self._token = self._stepper().validated(Token.unpacked(data))

    def pass_token(self) -> TokenMessage | None:
        token, self._token = self._token, None
        if token is None:
            return None
        self._stepper().act(token)
        holder = self._stepper().next_holder(token)
        if holder is None and self._place == 0:
            self._has_arrived, self.awaits_token = not token.away, False
        elif holder == self._place:
            self._token = token
        else:
            return TokenMessage(self._names[holder or 0], "moves", token.packed())
        return None

    def _routine(self, ring: RingEndpoint) -> Rounds[None]:
        trips = yield from self._exchange_trips(ring)
        if is_infeasible(self._grid, self._trip, trips[: ring.place] + trips[ring.place + 1 :]):
            self.lower_bound = IMPOSSIBLE
            return
        ring.begin("paths")
        self._listen()
        self._keep_last_path()
        marked, mark_from = math.inf, 0
        spacings = chain(_HOPS_PER_CANDIDATE, repeat(_HOPS_PER_CANDIDATE[-1]))
        for round_number in count():
            yield
            # The first candidate should not wait for anything.
            may_improve, bids = self.candidate is not None, self._listen()
            self._close_bid()
            if self._traffic.is_jammed and len(self._names) == ring.size:
                if ring.place == 0:
                    yield from self._clear_jam()
            elif self._token_bytes > TOKEN_BYTES:
                pass
            elif not self._traffic.paths[self._place]:
                self._route(is_first=round_number == 0)
            elif self._traffic.is_complete:
                total = sum(map(len, self._traffic.paths))
                if ring.place == 0 and total < marked and round_number >= mark_from:
                    marked, mark_from = total, round_number + max(2, next(spacings) // ring.size)
                    self._broadcast("mark", self._place, {})
                    self._take_candidate()
                for bidder, bid in bids.items():
                    self._yield_to(bidder, bid)
                if may_improve:
                    self._improve()
            self.distance = int(not self._traffic.paths[self._place])

    def _exchange_trips(self, ring: RingEndpoint) -> Rounds[list[Trip]]:
        """Gather all robots' trips. If any robot gives no rank, none uses the directed token."""
        told = yield from ring.all_gather(
            "trips", msgpack.packb([*self._trip, self._least, self._rank])
        )
        rows = list(map(msgpack.unpackb, told))
        starts, goals, delays, arrivals = ([row[at] for row in rows] for at in range(4))
        size = self._grid.size
        for numbers, most in (
            (starts + goals, size),
            (delays, TIME_LIMIT),
            (arrivals, size + TIME_LIMIT),
        ):
            if set(map(type, numbers)) != {int} or not 0 <= min(numbers) <= max(numbers) <= most:
                raise ValueError("a robot's trip is out of range")
        trips, self._arrivals = list(map(Trip, starts, goals, delays)), arrivals
        self._names = [self._fleet[row[4]] for row in rows if len(row) > 4]
        self._ring, self._place, self._traffic = ring, ring.place, Traffic(trips)
        return trips

    def _listen(self) -> dict[int, dict[int, Path]]:
        """Catch up with the last round. Returns the others' open bids that concern this robot."""
        bids, self._token_bytes = {self._place: self._bid}, 0
        for message in self._ring.receive():
            self._token_bytes += len(message.data)
            verb, bidder, packed = msgpack.unpackb(message.data)
            if verb == "commit":
                self._traffic.update(packed)
            elif verb == "mark":
                self._take_candidate()
            elif verb in ("resume", "restart"):
                self._resume(afresh=verb == "restart")
            elif bidder in bids or (verb == "bid" and self._place in dict(packed)):
                bids.setdefault(bidder, {}).update((p, unpack_path(data)) for p, data in packed)
        del bids[self._place]
        return bids

    def _clear_jam(self) -> Rounds[None]:
        self._token, self.awaits_token = self._stepper().first_token(), True
        yield
        self._listen()
        self._broadcast("restart" if self._has_arrived else "resume", self._place, {})
        self._resume(afresh=self._has_arrived)
        self._keep_last_path()

    def _resume(self, afresh: bool) -> None:
        self._traffic.resume(afresh)
        self._last, self._pibt = self._stepper().path if afresh else (), None

    def _stepper(self) -> Pibt:
        if self._pibt is None:
            trips = self._traffic.trips
            self._pibt = Pibt(self._grid, trips, self._arrivals, self._place, self._rng)
        return self._pibt

    def _keep_last_path(self) -> bool:
        path, self._last = self._last, ()
        if is_free := self._is_sound(path):
            self._commit({self._place: path})
        return is_free

    def _is_sound(self, path: Path) -> bool:
        return self._grid.allows(self._trip, path) and self._is_clear({self._place: path})

    def _take_candidate(self) -> None:
        if self._is_sound(path := self._traffic.paths[self._place]):
            self.candidate = self._as_candidate(path, self._traffic.digest)

    def _route(self, is_first: bool) -> None:
        if self._keep_last_path():
            return
        path = self._plan(self._expected()) if is_first else None
        if path := path or self._plan({}):
            self._commit({self._place: path})
            return
        self._failures += 1
        # Without some roaming, robots that must both step aside would take turns for ever.
        slack = self._rng.randrange(min(self._failures, _LONGEST_ROAM))
        ignored: dict[int, Path] = {}
        while not (path := self._plan(ignored, slack=slack)):
            if not (obstacles := [p for p in self._obstacles() if p not in ignored]):
                break
            ignored[self._rng.choice(obstacles)] = ()
        if path := path or self._plan(dict.fromkeys(range(self._ring.size), ()), slack=slack):
            self._commit(self._displacing(path))

    def _expected(self) -> Paths:
        """Paths that park each robot without one at its goal as early as it could be there.

        It is costly to cross another robot's goal late.
        """
        return {
            place: [start] * (delay + 1) + [NOWHERE] * (self._arrivals[place] - delay - 1) + [goal]
            for place, (start, goal, delay) in enumerate(self._traffic.trips)
            if not self._traffic.paths[place]
        }

    def _improve(self) -> None:
        steps = len(self._traffic.paths[self._place]) - 1
        if steps == self._least:
            return
        obstacles = self._obstacles()
        chosen = self._rng.sample(
            obstacles, min(len(obstacles), self._rng.randint(1, _MOST_YIELDING))
        )
        if not (path := self._plan(dict.fromkeys(chosen, ()), within=steps - 1)):
            return
        if len(bid := self._displacing(path)) == 1:
            self._commit(bid)
        else:
            self._bid = bid
            self._broadcast("bid", self._place, bid)

    def _yield_to(self, bidder: int, bid: Paths) -> None:
        saving = self._traffic.saving({place: path for place, path in bid.items() if path})
        if path := self._plan(bid, within=len(self._traffic.paths[self._place]) - 1 + saving):
            self._broadcast("yield", bidder, {self._place: path})

    def _close_bid(self) -> None:
        bid, self._bid = self._bid, {}
        if bid and all(bid.values()) and self._traffic.saving(bid) >= 0 and self._is_clear(bid):
            self._commit(bid)

    def _obstacles(self) -> list[int]:
        """The robots on some path that this one would take if it were alone."""
        others = self._traffic.around(self._place, {})
        return clashes(earliest_path(self._grid, self._trip, others[:0], self._rng) or (), others)

    def _displacing(self, path: Path) -> dict[int, Path]:
        in_the_way = clashes(path, self._traffic.around(self._place, {}))
        return {self._place: path, **dict.fromkeys(in_the_way, ())}

    def _is_clear(self, paths: Paths) -> bool:
        around = self._traffic.around
        return not any(clashes(path, around(place, paths)) for place, path in paths.items())

    def _plan(self, supposing: Paths, within: float = math.inf, slack: int = 0) -> Path | None:
        others = self._traffic.around(self._place, supposing)
        return earliest_path(self._grid, self._trip, others, self._rng, within, slack)

    def _commit(self, paths: Paths) -> None:
        self._traffic.update(pack(paths))
        self._broadcast("commit", self._place, paths)

    def _broadcast(self, verb: _Verb, bidder: int, paths: Paths) -> None:
        self._ring.broadcast(msgpack.packb([verb, bidder, pack(paths)]))
