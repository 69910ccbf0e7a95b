"""Heuristics for job shops and projects, which the agents of the resources run together.

A scenario describes each `resource` and gives it to the `factory`. The `scheduler` then runs the
shifting `bottleneck` procedure and a `genetic` algorithm on the token ring. All that passes
between agents goes through `exchange`.
"""
