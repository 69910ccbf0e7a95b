"""Verdicts on problems that a test writes to a file."""

import json

import accord

from support.soak import sized

# A few of the soak's proofs over wide domains take minutes on a slow machine.
SECONDS = sized(60, soak=900)


def result_of(folder, content, reading=None, **options):
    """`content` is text, or data for JSON. `reading` are the options of `load`."""
    path = folder / "problem"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    problem = accord.load(path, **(reading or {}))
    limits = {"timeout": SECONDS, "patience": SECONDS}
    return accord.solve(problem, transport="sim", explain=0, **(limits | options))


def verdict_on(folder, content, reading=None, **options):
    result = result_of(folder, content, reading, **options)
    return result.status, result.objective


def verdict_for(best):
    """That on a problem with this optimum, or with none."""
    return "infeasible" if best is None else "optimal", best


def shuffled(rng, items):
    return rng.sample(list(items), len(items))
