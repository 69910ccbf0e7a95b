"""Curious parties who read a run's messages, for `leaks.py`."""
