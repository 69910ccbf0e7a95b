"""Reads a file of `kind: schedule`. `document.py` leads."""
