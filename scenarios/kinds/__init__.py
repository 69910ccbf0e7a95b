"""A package per kind of problem, which divides it, and checks and presents its answer."""
