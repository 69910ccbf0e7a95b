"""Naming a plugin for a while, in this process and in those that it starts."""

from contextlib import contextmanager

import pytest

from accord.core import plugins
from accord.scenarios import registry


@contextmanager
def plugged_in(path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(plugins.VARIABLE, str(path))
        _forget()
        try:
            yield
        finally:
            _forget()


def _forget():
    plugins.modules.cache_clear()
    registry.entries.cache_clear()
