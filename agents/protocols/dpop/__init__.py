"""DPOP, which finds the optimum of a problem of small width."""
