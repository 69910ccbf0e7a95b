"""The native engine's search: branching heuristics, conflict analysis and case splits."""
