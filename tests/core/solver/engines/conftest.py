import pytest

from accord.core.settings import Search
from accord.core.solver.engines.backtracking.engine import BacktrackingEngine
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.engines.portfolio import PortfolioEngine
from accord.core.solver.engines.pumpkin import PumpkinEngine


def backmarking(seed=0):
    return BacktrackingEngine(Search.parse("backmarking"))


@pytest.fixture(params=[NativeEngine, PumpkinEngine, PortfolioEngine, backmarking])
def engine_type(request):
    return request.param
