"""Flexible Graphplan, after Miguel and Shen (2003), with each agent holding its own actions.

Start at `planner`, which expands the `graph` and runs plan `extraction` on it by turns.
"""
