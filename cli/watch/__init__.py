"""Follows a swarm from its messages alone, for `accord watch` and for recordings.

Messages come from a `subscription` or a `recording`. The `watcher` turns them into lines of text,
and `sources` turns them into the `run_state` that the live page shows.

The page shows the 600 busiest links, the first four tiers of the objective and the last twelve
nogoods. A replay has up to 300 moments of each run.
"""
