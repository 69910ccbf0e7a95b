"""The mesh, on which the workers of a scenario's heuristic all run at the same time."""
