"""Flexible Graphplan, after Miguel and Shen (2003), with each agent holding its own actions.

Start at `planner`, which expands the `graph` and runs plan `extraction` on it by turns.

It departs from the paper twice. It solves each level by backjumping instead of Flexible Local
Changes, because that yields the memoised failures as it goes. It also stops once it has proved that
no better plan exists, where the paper stops only at a plan without compromise.
"""
