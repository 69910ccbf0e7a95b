"""Backtracking that only looks back, for the search words `bt` and `backmarking`.

`engine` searches, over the `checks` that the constraints are grouped into.
"""
