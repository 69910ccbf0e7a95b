import pytest

from accord.core.engines.native import NativeEngine
from accord.core.engines.portfolio import PortfolioEngine
from accord.core.engines.pumpkin import PumpkinEngine


@pytest.fixture(params=[NativeEngine, PumpkinEngine, PortfolioEngine])
def engine_type(request):
    return request.param
