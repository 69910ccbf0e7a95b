"""Robots that share a map, and must each reach a goal."""
