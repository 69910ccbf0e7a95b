"""Paths for robots on a grid, each planned by the robot that will follow it."""
