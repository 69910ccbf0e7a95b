"""Checks a schedule in dates and times. It shares no code with the constraint model."""
