"""Preference-based search, in one place (Junker, 2000)."""
