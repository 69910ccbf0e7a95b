import pytest

from accord.agents.convener import turns


@pytest.fixture
def repair_first(monkeypatch):
    """As on large problems. On those that brute force can check, the search would go first."""
    monkeypatch.setattr(turns, "_SMALL_PROBLEM", -1)
