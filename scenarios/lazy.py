"""References by which a kind or format names its code without importing it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


class Lazy:
    """Makes references such as `"reader:read"`, to a module of this package and a name in it."""

    def __init__(self, package: str) -> None:
        self._package = package

    def value(self, reference: str) -> Callable[[], Any]:
        """A function that imports the value and returns it."""
        module, name = reference.split(":")
        return lambda: getattr(import_module(f"{self._package}.{module}"), name)

    def function(self, reference: str) -> Callable[..., Any]:
        """A stand-in for the function, which imports it when it is called."""
        load = self.value(reference)
        return lambda *arguments: load()(*arguments)
