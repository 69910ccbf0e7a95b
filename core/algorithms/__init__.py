"""Algorithms for one family of problems each, and local search for any.

`scheduling`, `routing`, `strips`, `graphplan` and `timelines` implement the interfaces in
`accord.core.solver.ring` and `accord.core.solver.stages`. `local_search` evaluates moves for
distributed breakout. `fuzzy` and `preferences` run in one process, and no swarm uses them.
"""
