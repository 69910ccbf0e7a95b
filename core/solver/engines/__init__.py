"""Local engines: the incremental solvers inside an agent."""
