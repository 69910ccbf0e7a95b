"""A token ring without a network or seals, which keeps what each agent was posted."""

import random

from accord.core.solver.ring import SEED_BYTES, RingEndpoint


class SeededMasks:
    def __init__(self, seed):
        self._random = random.Random(seed)

    def seed(self):
        return self._random.randbytes(SEED_BYTES)

    def expand(self, seed, size):
        return random.Random(seed).randbytes(size)


def go_round(routines, is_done, rounds, is_sealed=True, masks=0):
    """Returns all posts. `masks` seeds the masks."""
    source = SeededMasks(masks) if is_sealed else None
    endpoints = [RingEndpoint(place, len(routines), source) for place in range(len(routines))]
    running = [routine(endpoint) for endpoint, routine in zip(endpoints, routines, strict=True)]
    broadcasts, posts, sent = (), [], []
    for hop in range(rounds * len(endpoints)):
        place = hop % len(endpoints)
        passing = [post for post in posts if post.recipient != place]
        endpoints[place].deliver([post for post in posts if post.recipient == place], passing)
        broadcasts = endpoints[place].take_turn(running[place], broadcasts)
        new = endpoints[place].take_posts()
        posts = passing + new
        sent += new
        if is_done():
            break
    return sent
