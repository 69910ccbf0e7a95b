"""From what a spreadsheet's cell holds to the notation of a meetings file.

What is not recognised here is passed on as it is, for the reader to accept or refuse.
"""

import re
from collections.abc import Iterable

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.reading.spelling import folded

_NUMBER = r"[0-9]{1,6}(?:[.,][0-9]{1,2})?|[.,][0-9]{1,2}"
_LONGEST_CLOCKED_HOURS = 12
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_YEAR_FIRST = re.compile(r"\b([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?![0-9])")
_YEAR_LAST = re.compile(r"(?<![0-9:/.-])([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})\b")
_NAMED_MONTH = (
    re.compile(r"\b(?P<day>[0-9]{1,2})\.?[ -](?P<month>[a-z]{3,9})\.?,?[ -](?P<year>[0-9]{4})\b"),
    re.compile(r"\b(?P<month>[a-z]{3,9})\.? (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4})\b"),
)
_CLOCK = re.compile(r"(?<![0-9:+-])([0-9]{1,2})(:[0-9]{2})?(?::00)? ?([ap])\.?m\b\.?")


class Names:
    """People or rooms, which a cell may spell with other capitals, quotes and dashes."""

    def __init__(self, names: Iterable[str]) -> None:
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(folded(name), []).append(name)

    def __contains__(self, text: str) -> bool:
        return folded(text) in self._alike

    def spelled(self, text: str) -> str:
        alike = self._alike.get(folded(text), [])
        return alike[0] if len(alike) == 1 else text

    def listed(self, cell: str, separators: tuple[str, ...] = (r"[;\n]", ",")) -> list[str]:
        """A known name is never split, so `Sales, North; Design` may be two."""
        if cell in self or not separators:
            return [self.spelled(cell)]
        parts = filter(None, map(str.strip, re.split(separators[0], cell)))
        return [name for part in parts for name in self.listed(part, separators[1:])]


def duration(cell: str, unit: str | None) -> str:
    """`unit` is the heading's: `h`, `m` or none."""
    text = folded(cell).removesuffix(".")
    if clocked := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:00)?(?: ?h)?", text):
        hours, minutes = int(clocked[1]), clocked[2]
        if hours > _LONGEST_CLOCKED_HOURS or (unit == "m" and hours and not clocked[3]):
            raise InputError(
                f"{quoted(cell)} may be hours or minutes; write {hours}h{minutes} or {hours}m"
            )
        return f"{hours}h{minutes}"
    if re.fullmatch(_NUMBER, text) and text != "0":
        if not unit:
            raise InputError(
                f"{quoted(cell)} has no unit; write {text}h or {text} min,"
                " or end the column's heading with (min) or (h)"
            )
        text += unit
    if not (match := re.fullmatch(rf"({_NUMBER}) ?([a-z]+)", text)):
        return cell
    whole, _, decimals = match[1].replace(",", ".").partition(".")
    if match[2].startswith("h") and decimals in ("15", "30", "45"):
        raise InputError(
            f"{quoted(cell)} may be a decimal or hours and minutes;"
            f" write {whole or 0}h{decimals}, or give minutes"
        )
    return f"{whole or 0}.{decimals.rstrip('0')}".rstrip(".") + match[2]


def dates_and_times(cell: str) -> str:
    """With each date as 2027-03-01, and each time on the 24-hour clock."""
    text = _YEAR_FIRST.sub(lambda match: _iso(*match.groups()), folded(cell))
    for pattern in _NAMED_MONTH:
        text = pattern.sub(_with_named_month, text)
    text = _YEAR_LAST.sub(_with_year_last, text)
    return _CLOCK.sub(_on_24_hours, text)


def _iso(year: object, month: object, day: object) -> str:
    return f"{year}-{month:0>2}-{day:0>2}"


def _with_named_month(match: re.Match[str]) -> str:
    for number, month in enumerate(_MONTHS, 1):
        if month.startswith(match["month"]):
            return _iso(match["year"], number, match["day"])
    return match[0]


def _with_year_last(match: re.Match[str]) -> str:
    first, mark, second, year = int(match[1]), match[2], int(match[3]), match[4]
    if len(year) == 2:
        raise InputError(f"the year in {quoted(match[0])} is unclear; write dates like 2027-03-01")
    # Wherever dates have dots, the day comes first.
    if mark == "." or first > 12 or first == second:
        return _iso(year, second, first)
    if second > 12:
        return _iso(year, first, second)
    raise InputError(
        f"{quoted(match[0])} may have the day or the month first;"
        f" write {_iso(year, second, first)} or {_iso(year, first, second)}"
    )


def _on_24_hours(match: re.Match[str]) -> str:
    if not 1 <= (hour := int(match[1])) <= 12:
        return match[0]
    return f"{hour % 12 + 12 * (match[3] == 'p'):02}{match[2] or ':00'}"


def decimal(cell: str) -> str:
    """`1,5` is 1.5, and `2.0` is 2."""
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
        raise InputError(
            f"{quoted(cell)} may be a decimal or thousands; leave out the separator or a digit"
        )
    if re.fullmatch(r"[0-9]+[.,][0-9]+", cell):
        return cell.replace(",", ".").rstrip("0").rstrip(".")
    return cell
