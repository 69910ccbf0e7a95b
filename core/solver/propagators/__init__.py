"""Explaining propagators. `accord.core.solver.network` says which of them serve each constraint."""
