"""Multi-agent path finding on a grid. Each robot plans its own path.

Start at `router`, the heuristic. `engine` serves ABT, and both search with `spacetime`.
"""
