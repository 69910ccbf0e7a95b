"""Seals and opens the posts of one lane of a token ring, and supplies that lane's masks.

A seal covers the ring, the lane, the phase, and the number of posts that went from the same sender
to the same recipient before. So a post that is changed, moved or repeated does not open, and nor
does one that follows a missing one.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable

from accord.agents.protocols.interface import Context
from accord.broker.messages import MalformedMessageError
from accord.broker.sealing.keyring import Label
from accord.core.solver.ring import SEED_BYTES, Post


class PostSeals:
    def __init__(self, context: Context, lane: int) -> None:
        ring, self._members = context.start.ring, context.start.ring_members
        assert ring
        self._keyring, self._scope = context.keyring, ("post", tuple(ring.since), lane)
        self._sealed: Counter[int] = Counter()
        self._opened: Counter[int] = Counter()

    def seed(self) -> bytes:
        return os.urandom(SEED_BYTES)

    def expand(self, seed: bytes, size: int) -> bytes:
        if len(seed) != SEED_BYTES:
            raise ValueError("a seed has the wrong length")
        return self._keyring.expand(seed, size)

    def seal(self, post: Post) -> Post:
        self._sealed[post.recipient] += 1
        label = self._label(post, self._sealed[post.recipient])
        return Post(*post[:-1], self._keyring.seal(self._member(post.recipient), label, post.data))

    def open(self, posts: Iterable[Post]) -> list[Post]:
        """Opens all or none, so that a sound copy of their token can still be taken."""
        counts, opened = self._opened.copy(), []
        for post in posts:
            counts[post.sender] += 1
            label = self._label(post, counts[post.sender])
            data = self._keyring.open(self._member(post.sender), label, post.data)
            opened.append(Post(*post[:-1], data))
        self._opened = counts
        return opened

    def _label(self, post: Post, count: int) -> Label:
        return (*self._scope, post.phase, post.subject, count)

    def _member(self, place: int) -> str:
        if place >= len(self._members):
            raise MalformedMessageError(f"no agent is known in place {place} of the ring")
        return self._members[place]
