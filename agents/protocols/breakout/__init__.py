"""Distributed breakout, which finds answers, and simulated annealing, which improves them."""
