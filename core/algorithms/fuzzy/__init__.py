"""Fuzzy constraint problems that change, solved in one place (Miguel and Shen, 2003)."""
