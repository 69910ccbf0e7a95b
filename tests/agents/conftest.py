import pytest

from accord.agents.protocols.abt import policy


@pytest.fixture
def breakout_first(monkeypatch):
    """As on large problems. On those that brute force can check, ABT would go first."""
    monkeypatch.setattr(policy, "SMALL_PROBLEM", -1)
