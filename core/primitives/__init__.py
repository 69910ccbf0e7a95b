"""Domains, atoms and primitive constraints: the terms in which everything else is stated."""
