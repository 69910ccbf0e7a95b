"""Guesses the machines of operations from the sizes of posts."""

from itertools import pairwise

from shop_attacks.recording import View
from shop_attacks.times import Jobs


def guess_places(view: View, jobs: Jobs, known: dict[int, int], size: int) -> dict[int, int]:
    """From each known place, a job goes on to the unvisited one that gets the most bytes."""
    places = dict(known)

    def surplus(place: int) -> int:
        """A machine where jobs begin sends more than it receives."""
        return sum(view.sizes[place, other] - view.sizes[other, place] for other in range(size))

    for job in jobs:
        if places.keys().isdisjoint(job):
            places[job[0]] = max(range(size), key=surplus)
        for step in (1, -1):
            chain = job[::step]
            for last, number in pairwise(chain):
                if last in places and number not in places:
                    free = set(range(size)) - {places.get(each) for each in job} or {0}
                    bytes_to = {p: view.sizes[(places[last], p)[::step]] for p in sorted(free)}
                    places[number] = max(bytes_to, key=bytes_to.__getitem__)
    return places
