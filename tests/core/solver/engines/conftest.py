import pytest

from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.engines.portfolio import PortfolioEngine
from accord.core.solver.engines.pumpkin import PumpkinEngine


@pytest.fixture(params=[NativeEngine, PumpkinEngine, PortfolioEngine])
def engine_type(request):
    return request.param
