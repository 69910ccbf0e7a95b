"""Invitations: `reader.py` divides the public terms, and `party.py` adds one party's own time."""
