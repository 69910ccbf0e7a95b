"""Users' text files, however their editor saved them."""

from __future__ import annotations

import codecs
import contextlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.reading.spelling import folded

SIZE_LIMIT = 16 * 2**20

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
# What spreadsheets save in: on Windows by region, as "MS-DOS", and on older Macs.
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950, 437, 850)),
    "mac-roman",
)
# The Arabic page has French letters too, so it would rival the Western one in most lists.
_ARABIC_IN_A_LATIN_WORD = re.compile("[A-Za-z][\u0621-\u0652]|[\u0621-\u0652][A-Za-z]")
_NO_CODE_PAGES = ("idna", "raw-unicode-escape", "utf-7")


@dataclass(frozen=True)
class TextFile:
    """Decoded text whose lines end in a line feed, and the name to blame in errors."""

    name: str
    text: str

    def error(self, cause: str, line: int | None = None) -> InputError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return InputError(printable(f"{place}: {cause}"))

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if stripped := line.strip():
                yield number, stripped


def read_text(
    path: Path, code_page: str | None = None, names: Collection[str] = (), limit: int = SIZE_LIMIT
) -> TextFile:
    """A file that is not Unicode is in the user's `code_page`, or in the one that `names` prove."""
    unread = TextFile(str(path), "")
    data = read_bytes(path, limit)
    encoding = _encoding(data)
    _refuse_binary(unread, data.decode(encoding, "replace"))
    if encoding == "UTF-8" and not data.startswith(codecs.BOM_UTF8) and not _is_utf8(data):
        encoding = code_page or _proven_code_page(data, names) or encoding
    try:
        text = _normalised(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = _normalised(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        cause = f"byte 0x{data[error.start]:02X} is not {encoding}; save the file as UTF-8"
        if encoding == "UTF-8" and not data.startswith(codecs.BOM_UTF8):
            cause += f", or name its code page: {_western_reading(data, error.start)}"
        raise unread.error(cause, line) from None
    if not text.strip():
        raise unread.error("the file is empty")
    return TextFile(unread.name, text)


def require_code_page(name: str) -> None:
    with contextlib.suppress(LookupError, ValueError):
        # Python's codecs include some that are no character sets, such as `unicode_escape`.
        if rb"a,\n".decode(name) == r"a,\n" and codecs.lookup(name).name not in _NO_CODE_PAGES:
            return
    raise InputError(
        f"--encoding {quoted(name)} is not a code page such as windows-1252 or mac-roman;"
        " UTF-8 and UTF-16 need no option"
    )


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _proven_code_page(data: bytes, names: Collection[str]) -> str | None:
    """One that spells the most of the names, if all that do so agree on the whole text."""
    telling = [folded(name) for name in names if not name.isascii()]
    readings = {}
    for page in _CODE_PAGES if telling else ():
        with contextlib.suppress(UnicodeDecodeError):
            if not _ARABIC_IN_A_LATIN_WORD.search(text := data.decode(page)):
                readings[text] = page
    found = {page: sum(map(folded(text).__contains__, telling)) for text, page in readings.items()}
    best = [page for page, count in found.items() if count and count == max(found.values())]
    return best[0] if len(best) == 1 else None


def _western_reading(data: bytes, position: int) -> str:
    before = re.split(rb"[\s,;]", data[max(position - 20, 0) : position])[-1]
    after = re.split(rb"[\s,;]", data[position : position + 20])[0]
    word = (before + after).decode("cp1252", "replace")
    return f"--encoding windows-1252 reads {quoted(word)} here"


def read_keywords(path: Path, limit: int) -> TextFile:
    file = keywords_in(str(path), read_bytes(path, limit))
    _refuse_binary(file, file.text)
    return file


def keywords_in(name: str, data: bytes) -> TextFile:
    """For a format of which only the ASCII matters. Bytes that are not UTF-8 become surrogates."""
    encoding = _encoding(data)
    text = data.decode(encoding, "surrogateescape" if encoding == "UTF-8" else "replace")
    return TextFile(name, _normalised(text))


def read_bytes(path: Path, limit: int) -> bytes:
    unread = TextFile(str(path), "")
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except FileNotFoundError:
        raise unread.error("no such file") from None
    except IsADirectoryError:
        raise unread.error("this is a directory, not a file") from None
    except OSError as error:
        raise unread.error(f"cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise unread.error(f"the file is larger than the limit of {limit // 2**20} MiB")
    return data


def _refuse_binary(file: TextFile, text: str) -> None:
    if "\0" in text:
        raise file.error("this is a binary file, not text")


def _encoding(data: bytes) -> str:
    """The one that the bytes are marked with, or else UTF-8."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Every format starts in ASCII, so the zero bytes give unmarked UTF-16 away.
    if re.match(rb"([^\0]\0){2}", data):
        return "UTF-16-LE"
    if re.match(rb"(\0[^\0]){2}", data):
        return "UTF-16-BE"
    return "UTF-8"


def _normalised(text: str) -> str:
    # A file may be marked twice, and old Windows tools end it with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
