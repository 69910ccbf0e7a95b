"""Runs a client's work beside the upkeep of its connection."""

import asyncio
from collections.abc import Awaitable


async def first_to_end(*works: Awaitable[None]) -> None:
    """Run them until one ends, cancel the others, and raise what that one raised."""
    tasks = [asyncio.ensure_future(work) for work in works]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    done.pop().result()
