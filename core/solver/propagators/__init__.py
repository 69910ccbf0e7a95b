"""Propagators that explain their prunings. `network.py` says which serve each constraint."""
