"""Schedulers: those for one machine, and those that resources' agents run together."""
