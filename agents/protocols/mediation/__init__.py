"""Mediation, for swarms that disclose constraints: one agent solves for a whole group."""
