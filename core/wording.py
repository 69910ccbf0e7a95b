"""Quotes users' text safely in messages and agendas."""

import reprlib
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80
_SHORT.maxlevel = 2

_REORDERING = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """The text with all that could break a line or steer a terminal written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        repr(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _REORDERING
        else char
        for char in text
    )


def quoted(value: object) -> str:
    """Any value, escaped and short enough for a one-line message."""
    return _SHORT.repr(value)


def abridged(names: Sequence[str], most: int) -> str:
    """The first few, and how many more there are."""
    hidden = len(names) - most
    return ", ".join(names[:most]) + f" and {hidden:,} more" * (hidden > 0)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A did-you-mean to append to a message, or nothing if no choice is close."""
    folded = {choice.casefold(): choice for choice in choices}
    closest = get_close_matches(word[:200].casefold(), folded, n=1)
    return f" (did you mean {quoted(folded[closest[0]])}?)" if closest else ""
