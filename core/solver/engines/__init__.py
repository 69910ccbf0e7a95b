"""Local engines: the incremental solvers inside an agent.

`interface` says what they offer. `native` is written in Python, with its heuristics in `search/`.
`pumpkin` adapts a compiled solver, and `portfolio`, the default, chooses between the two.
`backtracking/` is the textbook search that does not look ahead.
"""
