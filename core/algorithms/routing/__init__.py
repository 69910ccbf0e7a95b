"""Multi-agent path finding on a grid. Each robot chooses its own moves and plans its own path.

Start at `router`, the heuristic. It finds first paths step by step (`stepping`, `coordinator`) and
then shortens them (`neighbourhoods`). `engine` serves ABT.
"""
