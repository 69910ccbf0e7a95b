"""Constraint networks on timelines: sequences of variables whose length is itself a variable."""
