import pytest

from accord.core.solver.facts import is_true
from accord.core.solver.store import Store


@pytest.fixture
def prunings(monkeypatch):
    """Each pruning asked of a store, as facts that cannot all be true."""
    asked = []
    forbid = Store.forbid

    def recording(store, fact, because):
        assert all(map(is_true, because))
        asked.append([fact, *because])
        forbid(store, fact, because)

    monkeypatch.setattr(Store, "forbid", recording)
    return asked
