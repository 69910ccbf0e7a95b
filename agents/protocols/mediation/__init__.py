"""Mediation, for swarms that disclose constraints: one agent settles a hard mediation group for the others."""
