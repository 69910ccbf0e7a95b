"""Planning workers under a convener, with lost, repeated and overtaken messages, and restarts."""

import random
from itertools import pairwise

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.runtime.run_control import RunControl
from accord.broker.simulator import FaultModel, Simulator
from accord.core.algorithms.strips import stages
from accord.core.algorithms.strips.task import Literals, Operator, Task
from accord.core.settings import Settings

from support.soak import SOAK
from support.strips import cost_of, least_cost, random_tasks

STORMY = FaultModel((0.001, 0.02), straggling=0.02, duplication=0.2, loss=0.15)


class Run:
    def __init__(self, tasks, seed=0, fault_model=None):
        self._tasks, self.agents, self.confirming = tasks, {}, set()
        self.convener = Convener(Question({task.agent: 0 for task in tasks}), 1)
        self.simulator = Simulator([self.convener], seed, fault_model)
        for task in tasks:
            self.start(task, 1)

    def start(self, task, incarnation):
        subproblem = stages.root_subproblem(task, ["the goal"], False)
        self.agents[task.agent] = Agent(subproblem, Settings(), incarnation)
        self.agents[task.agent].on_candidate = lambda _: self.confirming.add(task.agent)
        self.simulator.attach(self.agents[task.agent])

    def until(self, is_reached=lambda: False):
        while not (self.convener.finished or is_reached()):
            assert self.simulator.advance()
            assert self.simulator.now < 600, "the swarm hangs"

    def cost(self):
        values = {k: v for each in self.agents.values() for k, v in each.verdict.values.items()}
        return cost_of(self._tasks, values, random.Random(0))


@pytest.fixture(autouse=True)
def without_backtracking(monkeypatch):
    monkeypatch.setattr(stages, "_LONGEST", 0)


@pytest.mark.parametrize("seed", range(60 * SOAK))
def test_neither_a_faulty_network_nor_a_restart_changes_the_verdict(seed):
    rng = random.Random(seed)
    run = Run(tasks := random_tasks(rng, has_costs=seed % 2 == 0), seed, STORMY)
    for incarnation in range(2, 2 + seed % 3):
        messages = run.convener.progress.tally.messages + rng.randint(1, 60)
        run.until(lambda n=messages: run.convener.progress.tally.messages > n or run.confirming)
        # One that has confirmed a plan could restart too late for the verdict to wait.
        if (task := rng.choice(tasks)).agent not in run.confirming:
            run.start(task, incarnation)
    run.until()
    outcome, least = run.convener.outcome(), least_cost(tasks)
    if least is None:
        assert outcome.status == "infeasible"
    else:
        expected = ("optimal", (least,)) if tasks[0].has_costs else ("solved", ())
        assert (outcome.status, outcome.costs, outcome.reason) == (*expected, "")
        assert run.cost() == least


def switches(count):
    """Both agents can turn on each one. No plan is soon proved shortest."""
    names, goal = tuple(f"(lit {n})" for n in range(count)), Literals((1 << count) - 1)
    operators = tuple(Operator(f"(on {n})", Literals(), Literals(1 << n), 0) for n in range(count))
    return [Task(agent, ("a", "b"), names, count, 0, goal, operators, False) for agent in "ab"]


def test_a_run_that_is_ended_while_it_seeks_a_shorter_plan_keeps_the_one_that_it_has():
    run = Run(switches(24))
    run.until(lambda: run.convener.best)
    expanded = run.convener.progress.tally.checks
    run.until(lambda: run.convener.progress.tally.checks > expanded + 100)
    assert run.convener.phase == "working"
    run.convener.give_up()
    run.until()
    outcome = run.convener.outcome()
    assert (outcome.status, outcome.costs, outcome.reason, run.cost()) == ("solved", (), "", 24)


def test_after_a_restart_the_agents_find_a_plan_anew():
    run = Run(tasks := switches(24), fault_model=STORMY)
    run.until(lambda: run.convener.best)
    run.start(tasks[1], 2)
    run.until(lambda: not run.convener.best)
    run.until(lambda: run.convener.best)
    run.convener.give_up()
    run.until()
    assert run.cost() == 24


def test_without_a_metric_the_convener_takes_a_later_and_shorter_plan():
    """One switch after another looks like progress, but a master switch lights them all."""
    lit, names = (1 << 6) - 1, tuple(f"(p{n})" for n in range(9))
    singly = [Operator(f"(on {n})", Literals(), Literals(1 << n), 0) for n in range(6)]
    opening, unlocking, reaching, switching = (
        Operator(f"(master {n})", Literals(needs), Literals(gives), 0)
        for n, (needs, gives) in enumerate(pairwise([0, 1 << 6, 1 << 7, 1 << 8, lit]))
    )
    tasks = [
        Task(agent, ("a", "b"), names, 9, 0, Literals(lit), tuple(own), False)
        for agent, own in [("a", [*singly, opening, reaching]), ("b", [unlocking, switching])]
    ]
    run = Run(tasks, fault_model=FaultModel((0.2, 0.2)))
    run.until(lambda: run.convener.best)
    assert sum(name.endswith(" by") for name in run.convener.outcome().values) == 6
    run.until()
    assert run.cost() == 4


@pytest.mark.parametrize(("given", "seconds"), [(None, (1, 5)), (30, (30, 30))])
def test_by_default_a_run_waits_less_for_a_shorter_plan_than_for_a_cheaper_one(given, seconds):
    control = RunControl(60, patience=given).with_default_patience(5)
    assert (control.patience_for(False), control.patience_for(True)) == seconds
