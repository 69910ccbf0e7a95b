"""Checks a schedule in dates and times. It shares nothing with the grid or the agents' subproblems."""
