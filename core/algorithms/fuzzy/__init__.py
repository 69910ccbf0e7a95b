"""Fuzzy constraint problems that change, after Miguel and Shen (2003).

`local_changes` repairs agents' subproblems and the steps of flexible plans. `branch_and_bound` is
its baseline, and repairs subproblems on request.
"""
