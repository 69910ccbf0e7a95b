"""One of the user's input files, whose format may still be open."""

from __future__ import annotations

import re
from functools import cached_property
from typing import TYPE_CHECKING

from accord.core.errors import InputError
from accord.scenarios.reading.text import TextFile

if TYPE_CHECKING:
    from accord.scenarios.reading.document import Documents


class Source:
    """Recognising a file and reading it may both need it as YAML or JSON. It is parsed once."""

    def __init__(self, file: TextFile) -> None:
        self.file = file

    def documents(self) -> Documents:
        """Raises `InputError` unless the file is YAML or JSON."""
        if isinstance(self._parsed, InputError):
            raise self._parsed
        return self._parsed

    def has_key(self, *words: str) -> bool:
        """Whether it is a YAML or JSON mapping with any of these keys."""
        return not isinstance(self._parsed, InputError) and self._parsed.has_key(*words)

    def has_line(self, signature: str) -> bool:
        """Whether the regular expression matches the start of some line, in any letter case."""
        return re.search(rf"(?im)^[^\S\n]*(?:{signature})", self.file.text) is not None

    @cached_property
    def _parsed(self) -> Documents | InputError:
        from accord.scenarios.reading.document import read_documents  # It imports PyYAML.

        try:
            return read_documents(self.file)
        except InputError as error:
            return error
