"""A genetic algorithm with random keys, whose population is spread over the agents.

Start at `evolution`, which has the main loop.
"""
