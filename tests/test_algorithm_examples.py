"""Each row of docs/reference/algorithms.md runs the algorithm that it names.

To add a row, give `EVIDENCE` its name, with the calls that only that algorithm at work would make.
"""

import multiprocessing
import os
import pkgutil
import re
import runpy
import shlex
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial, wraps
from typing import NamedTuple

import pytest

import accord
from accord.cli.main import main

from support.commands import ROOT

PAGE = ROOT / "docs/reference/algorithms.md"
SECONDS = 120

# These search for long, so they are interrupted once they have shown all that they should.
INTERRUPTED = ("chores.json", "dense.col", "oven.json")


class Call(NamedTuple):
    """A function by the name under which it is called, and what its arguments must be like."""

    name: str
    condition: Callable[..., object] = lambda *_, **__: True


def protocol(name, *condition):
    return Call(f"accord.agents.protocols.{name}", *condition)


def algorithm(name, *condition):
    return Call(f"accord.core.algorithms.{name}", *condition)


def solver(name, *condition):
    return Call(f"accord.core.solver.{name}", *condition)


def preference(name):
    return Call(f"accord.agents.convener.preferences:{name}")


def variable_order(word):
    return solver("engines.search.branching:Brancher._scores", lambda _, rule, __: rule == word)


def decision(cascades):
    return solver("store:Store.decide", lambda store, _: store.cascades == cascades)


def look_back(method, condition):
    return solver(f"engines.backtracking.engine:BacktrackingEngine.{method}", condition)


def start_times(counterarguments):
    name = "preferences.start_times:StartTimeSearch._rank"
    return algorithm(name, lambda search, *_: search._counterarguments == counterarguments)


def nogood(name):
    return protocol(
        "abt.protocol:Abt.on_nogood", lambda abt, *_: abt.context.start.algorithm == name
    )


EVIDENCE = {
    "Blind choice": [protocol("blind.chooser:Chooser.on_shuffled")],
    "Annealing under masks": [
        protocol("blind.chooser:Chooser.pick", lambda chooser, *_, **__: chooser.temperature)
    ],
    "Asynchronous backtracking": [nogood("abt"), protocol("abt.widening:Widener.widen")],
    "Shrinking a conflict": [Call("accord.agents.convener.explainer:Explainer.on_answer")],
    "Classic asynchronous backtracking": [nogood("abt-classic")],
    "Listing solutions": [protocol("abt.protocol:Abt.on_assume")],
    "PBS1 across agents": [preference("_SwarmTheory.consistent")],
    "PBS2 across agents": [preference("_SwarmTheory._find_counterargument")],
    "DPOP": [protocol("dpop.protocol:Dpop.on_message")],
    "Prices and ADMM": [
        protocol("prices.protocol:Prices.on_message"),
        protocol(
            "prices.protocol:Prices.on_order",
            lambda _, order, __: order.pricing and order.pricing.penalty,
        ),
    ],
    "Neighbourhood search": [protocol("neighbourhood.protocol:Neighbourhood._judge")],
    "Joint propagation": [protocol("propagation:JointPropagation.on_message")],
    "Distributed breakout": [protocol("breakout.protocol:Breakout._break_out")],
    "Simulated annealing in the open": [protocol("breakout.protocol:Breakout._redraw")],
    "Mediation": [protocol("mediation.protocol:Mediation.on_message")],
    "Genetic algorithm": [algorithm("scheduling.genetic.variation:Variation.children")],
    "Shifting bottleneck": [algorithm("scheduling.bottleneck:_without_cycles")],
    "PBS1 over start times": [start_times(counterarguments=False)],
    "PBS2 over start times": [
        start_times(counterarguments=True),
        algorithm("preferences.start_times:resumptions"),
    ],
    "PBS2 over machines and start times": [algorithm("preferences.alternatives:_Shop.may_refute")],
    "PIBT": [algorithm("routing.pibt:Pibt.settle")],
    "LaCAM's search of placings": [algorithm("routing.configurations:Configurations.more")],
    "Large-neighbourhood search of paths": [algorithm("routing.improving:Improver._bid")],
    "Best-first width search": [algorithm("strips.novelty:Partition.has_new_fact")],
    "Shortening a plan": [algorithm("strips.elimination:Elimination.run")],
    "Growing horizon": [Call("accord.agents.convener.horizons:HorizonController.on_offer")],
    "Flexible Graphplan": [algorithm("graphplan.extraction:Extraction._tightest")],
    "Flexible Local Changes for plans": [
        algorithm("graphplan.local_changes:LocalChangesExtraction._solve")
    ],
    "dynDFS": [algorithm("timelines.dyndfs:DynDfs._keep")],
    "Auction of packages": [Call("accord.scenarios.kinds.timelines.trucks.auction:Auction._bid")],
    "A* for one truck": [Call("accord.scenarios.kinds.timelines.trucks.search:TruckSearch._keep")],
    "Lazy clause generation": [solver("engines.pumpkin:PumpkinEngine.solve")],
    "Integer linear programming": [solver("linear.engine:LinearEngine.minimise")],
    "Arc consistency, backjumping and weighted degree": [
        decision(cascades=True),
        solver("engines.native:analyse"),
        variable_order("weighted-degree"),
    ],
    "Forward checking, chronological backtracking and a static order": [
        decision(cascades=False),
        solver("engines.native:NativeEngine._step_back"),
        variable_order("static"),
    ],
    "Fail-first, degree and least constraining value": [
        variable_order("fail-first"),
        variable_order("degree"),
        solver("engines.search.least_constraining:_values_left"),
    ],
    "Minimum width and min-conflicts": [
        variable_order("min-width"),
        solver("engines.search.min_conflicts:MinConflicts.improve"),
    ],
    "Plain backtracking": [
        look_back("_passes", lambda engine, *_: engine._search.consistency == "bt")
    ],
    "Backmarking": [look_back("_first_failure", lambda _, level, *__: level.marks)],
    "Ordering tasks by slack": [solver("engines.search.slack:_slack")],
    "Temporal network, time-tabling, overload checking, edge-finding and not-last": [
        solver("propagators.scheduling.temporal:TemporalNetwork.note_push"),
        solver("propagators.scheduling.cumulative:Cumulative.propagate"),
        solver("propagators.scheduling.overload:_check_prefixes"),
        solver("propagators.scheduling.edge_finding:EdgeFinding._push"),
        solver("propagators.scheduling.not_last:NotLast._push"),
    ],
    "Hall sets": [solver("propagators.hall_sets:_hall_sets")],
    "Path consistency": [solver("path_consistency:_PathNetwork.close")],
    "Flexible Local Changes for repair": [
        Call("accord.agents.fuzzy_repair:flexible_local_changes")
    ],
    "Fuzzy branch and bound": [Call("accord.agents.fuzzy_repair:branch_and_bound")],
}


def rows_by_example():
    rows, example = defaultdict(list), None
    for name, cell in re.findall(r"^\| (.*) \| (.*) \|$", PAGE.read_text(), re.M):
        if name not in ("Algorithm", "---"):
            example = example if cell == "The same" else cell
            rows[example].append(re.sub(r"\[(.*)\]\(.*\)", r"\1", name))
    return rows


def spy_on(call, mark):
    module, _, path = call.name.partition(":")
    *classes, attribute = path.split(".")
    owner = pkgutil.resolve_name(f"{module}:{'.'.join(classes)}")
    function = getattr(owner, attribute)

    @wraps(function)
    def spy(*arguments, **options):
        if not mark.exists() and call.condition(*arguments, **options):
            mark.touch()
        return function(*arguments, **options)

    setattr(owner, attribute, spy)


def run_script(link):
    """The first one that follows the heading."""
    file, _, anchor = re.fullmatch(r"\[.*\]\((.*)\)", link)[1].partition("#")
    heading = f"# {anchor.replace('-', ' ')}"
    script = re.search(
        rf"{heading}.*?```python\n(.*?)```", (PAGE.parent / file).read_text(), re.S | re.I
    )
    accord.Session = partial(accord.Session, transport="sim")
    accord.solve = partial(accord.solve, transport="sim")
    exec(script[1], {})


def run_example(example, marks, folder):
    """The simulator forks its agents, so they inherit the spies."""
    os.chdir(folder)
    for mark, call in marks.items():
        spy_on(call, mark)
    if not example.startswith("`"):
        run_script(example)
        return
    for program, *words in map(shlex.split, example.strip("`").split(" && ")):
        if program == "python":
            sys.argv = words
            runpy.run_path(words[0], run_name="__main__")
        elif words[0] == "solve":
            sys.exit(main([*words, "--transport", "sim"]))
        else:
            assert main(words) == 0


def calls_missed(example, calls, folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    marks = {folder / f"call-{number}": call for number, call in enumerate(calls)}
    process = multiprocessing.get_context("fork").Process(
        target=run_example, args=(example, marks, folder)
    )
    process.start()
    end, is_long = time.monotonic() + SECONDS, any(each in example for each in INTERRUPTED)
    while process.is_alive() and time.monotonic() < end:
        if is_long and all(mark.exists() for mark in marks):
            os.kill(process.pid, signal.SIGINT)
            end = 0
        process.join(0.05)
    process.join(10)
    process.kill()
    assert process.exitcode in (0, 130 if is_long else 3)
    return [call.name for mark, call in marks.items() if not mark.exists()]


def test_the_rows_are_those_that_have_evidence():
    assert sorted(name for names in rows_by_example().values() for name in names) == sorted(
        EVIDENCE
    )


@pytest.mark.parametrize(
    ("example", "names"),
    [pytest.param(example, names, id=names[0]) for example, names in rows_by_example().items()],
)
def test_an_example_runs_its_algorithms(example, names, tmp_path):
    calls = [call for name in names for call in EVIDENCE[name]]
    assert calls_missed(example, calls, tmp_path) == []


def test_an_algorithm_that_does_not_run_is_missed(tmp_path):
    example = "`accord solve examples/three-jobs.txt --algorithm pbs2 --disclose constraints`"
    calls = [*EVIDENCE["Genetic algorithm"], *EVIDENCE["PBS1 over start times"]]
    assert calls_missed(example, calls, tmp_path) == [call.name for call in calls]
