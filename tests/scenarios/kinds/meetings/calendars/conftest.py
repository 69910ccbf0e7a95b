import pytest

from support.calendars import busy_in, calendar, reading_of


@pytest.fixture
def busy(tmp_path):
    """Reads a calendar of the given parts, or of the given bytes, for March 2027."""

    def read(*parts, first_day="2027-03-01", days=31, **options):
        path = tmp_path / "own.ics"
        path.write_bytes(parts[0] if isinstance(parts[0], bytes) else calendar(*parts).encode())
        return busy_in(path, first_day, days, **options)

    return read


@pytest.fixture
def warnings(busy, tmp_path):
    """Those of the calendar that `busy` read last, without its path."""

    def read(first_day="2027-03-01", days=31, **options):
        found = reading_of(tmp_path / "own.ics", first_day, days, **options).warnings
        return [each.partition("own.ics")[2].lstrip(",: ") for each in found]

    return read
