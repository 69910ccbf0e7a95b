"""Agents, the convener and their protocols as state machines, and the processes that run them."""
