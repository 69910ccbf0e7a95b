"""Multi-agent STRIPS planning, by concurrent forward search and by ABT over growing horizons.

Start at `stages`, which offers both. `forward_search` is the first, and `horizon` encodes the
second.
"""
