"""Flexible Graphplan, after Miguel and Shen (2003), with each agent holding its own actions.

Start at `planner`, which expands the `graph` and runs plan `extraction` on it by turns.

By default it solves each level by backjumping, which yields the memoised failures as it goes, and
on request by the paper's `local_changes`. It stops once it has proved that no better plan exists,
where the paper stops only at a plan without compromise.
"""
