"""Passwords and links that a party keeps in its environment or in a file."""

import os
from pathlib import Path

from accord.core.errors import InputError
from accord.scenarios.kinds.meetings.problem import Remote
from accord.scenarios.kinds.meetings.sources.addresses import checked_address
from accord.scenarios.reading.text import read_keywords

_SIZE_LIMIT = 2**20


def link_of(remote: Remote) -> str:
    return checked_address(remote.link or _secret(remote.link_env, remote.link_file) or "")


def login_of(remote: Remote) -> tuple[str, str] | None:
    password = _secret(remote.password_env, remote.password_file)
    return (remote.username, password) if remote.username and password else None


def _secret(variable: str | None, path: str | None) -> str | None:
    if variable:
        # What does not look like a variable's name may be the password itself.
        shown = variable if variable.isupper() else "that it names"
        place, text = f"the environment variable {shown}", os.environ.get(variable, "")
    elif path:
        place, text = path, read_keywords(Path(path), _SIZE_LIMIT).text
    else:
        return None
    if not (text := text.strip("\r\n")):
        raise InputError(f"{place} is {'not set' if variable else 'empty'}")
    if not text.isprintable():
        raise InputError(f"{place} must hold one line of UTF-8 text")
    return text
