"""Constraint networks on timelines: sequences of variables whose length is itself a variable.

`timeline` and `parse` define the language. `network` turns it into finite subproblems, which
`stages` offers to ABT. When one agent holds the whole problem, `dyndfs` searches its `extension`,
which grows by a `layer` of propagators at a time.
"""
