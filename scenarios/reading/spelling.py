"""What word processors and spreadsheets make of typed text, and how to see through it."""

import re
import unicodedata
from functools import lru_cache

_SPACES = re.compile("[\xa0\u2007\u2009\u202f]")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_TYPED = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019\u201a", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys(_INVISIBLE, "")
)


def spaced(text: str) -> str:
    """With ordinary spaces for the no-break ones."""
    return _SPACES.sub(" ", text)


def composed(text: str) -> str:
    """One spelling for texts that look the same. A Mac may save an accent apart from its letter."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", spaced(text)).strip(_INVISIBLE)


def folded(text: str) -> str:
    """For notation and for comparing: lower case, single spaces, a keyboard's quotes and dashes."""
    typed = text if text.isascii() else composed(text).translate(_TYPED)
    return " ".join(typed.lower().split())


@lru_cache(maxsize=256)
def keyword(text: str) -> str:
    """`One of`, `one-of` and `one_of` are the same key."""
    return re.sub("[ -]", "_", folded(text))


def is_address(text: str) -> bool:
    """Whether it is meant as a URL, and not as a path."""
    return re.match(r"\s*[A-Za-z][A-Za-z0-9+.-]+:/", text) is not None
