"""A problem as users state it, its division into subproblems, and its checker.

Start at `model`, whose `Model` is what the Python API and the constraint files build.
"""
