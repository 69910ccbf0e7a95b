"""Preference-based search in one process (Junker, 2000)."""
