"""Guesses durations, and some machines, from the differences between times.

Operations often run back to back. Then the difference of two ends is a sum of durations, and it
recurs at many different times. So it is a peak in their histogram.
"""

from collections import Counter
from itertools import pairwise

import numpy as np

from accord.core.algorithms.scheduling.layout import Integers
from shop_attacks.recording import View
from shop_attacks.times import Jobs, Times, first_paths, times_seen

_LEAST_HEIGHT = 4


class Guesses:
    """A duration and a place for each operation. The first guess stands, so the sure go first."""

    def __init__(self, view: View, jobs: Jobs) -> None:
        size = sum(map(len, jobs))
        own = view.data.operations if view.data else ()
        self.durations = {each.number: each.modes[0].duration for each in own}
        self.places = dict.fromkeys(self.durations, view.place)
        self._own = set(self.durations)
        # Durations come from one distribution, so the party's own say how long one can be.
        self._longest = 1.3 * max(self.durations.values(), default=0)
        directions = [
            (times_seen(view, subject, size), [job[::step] for job in jobs], sums)
            for subject, step, sums in zip(
                ("ends", "starts"), (1, -1), first_paths(view), strict=True
            )
        ]
        for times, _, _ in directions:
            self.durations = times.lengths | self.durations
            self.places = times.holders | self.places
        if len(self.durations) == size:
            return
        attacks = (self._same_machine, self._after_own, self._least_peak, self._second_neighbours)
        for times, chains, _ in directions:  # the forward times are the exact ones
            peaks = _all_peaks(times)
            for attack in attacks:
                for _, other_chains, other_sums in directions:
                    self._last_unknown(other_chains, other_sums)
                attack(times, chains, peaks)
        for _, chains, sums in directions:
            self._last_unknown(chains, sums)

    def _heard(self, times: Times) -> list[int]:
        return [number for number in times.ends if number not in self._own]

    def _last_unknown(self, chains: Jobs, sums: dict[int, int]) -> None:
        """A reach is the sum of the durations so far in its job."""
        for chain in chains:
            for count, number in enumerate(chain, 1):
                unknown = [each for each in chain[:count] if each not in self.durations]
                if sums[number] and len(unknown) == 1:
                    known = sum(self.durations.get(each, 0) for each in chain[:count])
                    self.durations[unknown[0]] = sums[number] - known

    def _same_machine(self, times: Times, chains: Jobs, peaks: dict) -> None:
        """An operation ends at least its duration after any earlier one on its machine."""
        for number in self._heard(times):
            mates = [n for n in times.ends if times.holders[n] == times.holders[number]]
            if gaps := [gap for mate in mates for gap in peaks[number, mate]]:
                self.durations.setdefault(number, min(gaps))

    def _after_own(self, times: Times, chains: Jobs, peaks: dict) -> None:
        """An own operation, its successor and a heard one on that machine may run back to back."""
        for number in self._heard(times):
            for own, following in (pair for chain in chains for pair in pairwise(chain)):
                is_linked = own in self._own and self.places.get(following) == self.places[number]
                if is_linked and (gaps := peaks[number, own]):
                    for known, other in ((following, number), (number, following)):
                        if known in self.durations and min(gaps) > self.durations[known]:
                            self.durations.setdefault(other, min(gaps) - self.durations[known])

    def _least_peak(self, times: Times, chains: Jobs, peaks: dict) -> None:
        for number in self._heard(times):
            if gaps := [gap for other in times.ends for gap in peaks[number, other]]:
                self.durations.setdefault(number, min(gaps))

    def _second_neighbours(self, times: Times, chains: Jobs, peaks: dict) -> None:
        """Go back along a job. Each of its operations may directly follow a heard one."""
        for chain in chains:
            for at in (at for at, number in enumerate(chain) if number in self._heard(times)):
                number, used = chain[at], {self.places.get(each) for each in chain}
                length = self.durations.get(number)
                for earlier in reversed(chain[:at] if length else []):
                    votes: Counter[tuple[int, int]] = Counter()
                    for other in self._heard(times):
                        for gap, height in peaks[number, other].items():
                            if (
                                times.holders[other] not in used
                                and 0 < gap - length <= self._longest
                            ):
                                votes[gap - length, times.holders[other]] += height
                    if votes:
                        (duration, place), _ = votes.most_common(1)[0]
                        self.durations.setdefault(earlier, duration)
                        used.add(self.places.setdefault(earlier, place))
                    if earlier not in self.durations:
                        break
                    length += self.durations[earlier]


def _all_peaks(times: Times) -> dict[tuple[int, int], dict[int, int]]:
    ends = times.ends
    return {(later, other): _peaks(ends[later], ends[other]) for later in ends for other in ends}


def _peaks(later: Integers, earlier: Integers) -> dict[int, int]:
    """For each positive difference that stands out, at how many different times it occurs."""
    gaps = later - earlier
    distinct = np.unique(gaps[gaps > 0] << 32 | later[gaps > 0] & 0xFFFFFFFF) >> 32
    heights = np.bincount(distinct, minlength=1)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(heights, 5), 11)
    usual = np.median(around, axis=1)
    is_peak = heights >= _LEAST_HEIGHT + usual + 4 * np.sqrt(usual)
    return {gap: int(heights[gap] - usual[gap]) for gap in np.flatnonzero(is_peak).tolist()}
