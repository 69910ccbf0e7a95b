"""Neighbourhood search, in which a few neighbours optimise in turn."""
