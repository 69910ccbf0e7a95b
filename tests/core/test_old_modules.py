"""The module names of version 1 give the same modules as the new names."""

import subprocess
import sys
from importlib import import_module

import pytest

from accord.core import _OLD_MODULES

PACKAGES = {
    "fuzzy": "branch_and_bound consistency local_changes problem search",
    "preferences": "activities alternatives effort order project rivals search start_times theory",
}
NAMES = _OLD_MODULES | {
    f"{package}.{module}": f"algorithms.{package}.{module}"
    for package, modules in PACKAGES.items()
    for module in modules.split()
}


def run(code):
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("old", "new"), NAMES.items())
def test_an_old_name_gives_the_new_module_and_leaves_it_as_it_was(old, new):
    module = import_module(f"accord.core.{old}")
    assert module is import_module(f"accord.core.{new}")
    assert module.__name__ == module.__spec__.name == f"accord.core.{new}"


@pytest.mark.parametrize(
    "statement",
    [
        "import accord.core.fuzzy.problem; found = accord.core.fuzzy.problem.Scale",
        "import accord.core.fuzzy.problem as problem; found = problem.Scale",
        "from accord.core.fuzzy.problem import Scale as found",
        "from accord.core.fuzzy import problem; found = problem.Scale",
        "from accord.core import fuzzy; import accord.core.fuzzy.problem\n"
        "found = fuzzy.problem.Scale",
    ],
)
def test_each_form_of_import_works_before_the_new_name_is_used(statement):
    check = "from accord.core.algorithms.fuzzy.problem import Scale; assert found is Scale"
    run(f"{statement}\n{check}")


@pytest.mark.parametrize("name", ["nothing", "fuzzy.nothing", "atoms.nothing"])
def test_an_unknown_module_is_reported_by_the_name_that_was_asked_for(name):
    with pytest.raises(ModuleNotFoundError, match=f"accord.core.{name}"):
        import_module(f"accord.core.{name}")


def test_the_old_names_load_nothing_until_they_are_used():
    run("import sys, accord.core; assert not any('accord.core.' in name for name in sys.modules)")
