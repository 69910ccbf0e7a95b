"""One agent's subproblem, and the propagators and engines that solve it.

Start at `subproblem`. An engine (`engines/`) decides a subproblem under assumptions, and the native
one searches over a `network` of `propagators/` that share a `store`. `ring` and `stages` are the
interfaces for a scenario's own heuristic and for a growing horizon.
"""
