"""Wrappers around an agent and the convener, which deal with crashes, real time and watchers."""
