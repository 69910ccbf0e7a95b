"""Fuzzy constraint problems that change, solved in one process (Miguel and Shen, 2003)."""
