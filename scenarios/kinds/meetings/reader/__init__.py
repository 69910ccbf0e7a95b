"""Reads a meetings file, and the meeting lists that spreadsheets save. `document.py` leads."""
