"""The constraint model: the variables, each party's role in a meeting, its rules and its costs."""
