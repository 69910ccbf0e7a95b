"""Algorithms for one family of problems each, and local search for any."""
