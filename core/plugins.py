"""Plugins: modules outside the package that add protocols, kinds of problem or formats.

`ACCORD_PLUGINS` lists them with commas between, each as a module's name or as the path of a Python
file or package. Every process of a swarm inherits the variable, so all of them load the same code.
Nothing else can name a plugin: no input file, swarm folder or message.
"""

from __future__ import annotations

import os
import sys
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from accord.core.errors import InputError

VARIABLE = "ACCORD_PLUGINS"


def listed(table: str) -> list[Any]:
    """What the plugins list under the name of a table, such as `PROTOCOLS`."""
    entries: list[Any] = []
    for module in modules():
        if not isinstance(own := getattr(module, table, ()), list | tuple):
            raise InputError(f"{VARIABLE}: in {module.__name__!r}, {table} must be a list")
        entries += own
    return entries


@cache
def modules() -> tuple[ModuleType, ...]:
    named = filter(None, map(str.strip, os.environ.get(VARIABLE, "").split(",")))
    return tuple(dict.fromkeys(map(_load, named)))


def _load(plugin: str) -> ModuleType:
    try:
        is_path = "/" in plugin or plugin.endswith(".py")
        return _load_path(plugin) if is_path else import_module(plugin)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{VARIABLE}: cannot load {plugin!r}: {cause}") from error


def _load_path(plugin: str) -> ModuleType:
    """It gets its file's name, by which another process can unpickle its classes."""
    from importlib.util import module_from_spec, spec_from_file_location
    from pathlib import Path

    path = Path(plugin).resolve(strict=True)
    name, file = (path.name, path / "__init__.py") if path.is_dir() else (path.stem, path)
    if loaded := sys.modules.get(name):
        if getattr(loaded, "__file__", None) and file.samefile(str(loaded.__file__)):
            return loaded
        raise ImportError(f"another module is already called {name!r}")
    if not ((spec := spec_from_file_location(name, file)) and spec.loader):
        raise ImportError("it is neither a Python file nor a package")
    sys.modules[name] = module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
