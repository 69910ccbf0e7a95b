"""Other names for the same things, so that they sort in another order."""

import re


def permuted(rng, texts, *groups):
    """The texts, with the names of each group swapped among themselves."""
    names = {
        a: b for group in groups for a, b in zip(group, rng.sample(group, len(group)), strict=True)
    }
    return [re.sub(r"[\w?-]+", lambda word: names.get(word[0], word[0]), text) for text in texts]
