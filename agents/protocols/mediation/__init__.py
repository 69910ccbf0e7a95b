"""Mediation, for swarms that disclose constraints: one agent settles a hard knot for the others."""
