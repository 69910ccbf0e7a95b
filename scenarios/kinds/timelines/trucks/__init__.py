"""The Trucks domain: its model on timelines, and two heuristics that find plans sooner."""
