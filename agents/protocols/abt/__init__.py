"""Asynchronous backtracking (ABT), the complete search."""
