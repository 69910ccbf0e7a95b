"""Propagators that explain their prunings. Nogoods are made from those explanations.

`network.py` says which serve each constraint.
"""
