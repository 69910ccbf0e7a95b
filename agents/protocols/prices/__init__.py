"""Prices on the copies of shared variables, which give a bound and answers."""
