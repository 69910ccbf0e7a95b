"""Chooses how the schedulers of a ring exchange news and totals."""

from __future__ import annotations

from typing import NamedTuple

from accord.core.algorithms.scheduling.exchange.audience import find_audience
from accord.core.algorithms.scheduling.exchange.committee import COMMITTEE
from accord.core.algorithms.scheduling.exchange.news import AddressedNews, BroadcastNews, News
from accord.core.algorithms.scheduling.exchange.shares import SharedTotals
from accord.core.algorithms.scheduling.exchange.totals import GatheredTotals, Totals
from accord.core.algorithms.scheduling.layout import Layout
from accord.core.solver.ring import RingEndpoint, Rounds


class Channels(NamedTuple):
    ring: RingEndpoint
    news: News
    totals: Totals


def open_channels(ring: RingEndpoint, layout: Layout, secret: bytes) -> Rounds[Channels]:
    """The `secret` is a seed that no other agent knows, and is the same in all lanes."""
    if not ring.masks:
        return Channels(ring, BroadcastNews(ring, layout), GatheredTotals(ring))
    news = AddressedNews(ring, layout, (yield from find_audience(ring, layout)))
    if ring.size < len(COMMITTEE):
        return Channels(ring, news, GatheredTotals(ring))
    return Channels(ring, news, SharedTotals(ring, secret))
