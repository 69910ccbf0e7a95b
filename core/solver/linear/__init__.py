"""Optimises one agent's subproblem as an integer linear program.

HiGHS does the work in floating point, and nothing that it says is trusted. A solution is checked,
and a bound derived anew, in whole numbers.
"""
