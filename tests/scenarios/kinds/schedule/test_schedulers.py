"""The resources' schedulers, by themselves round a ring, and in a swarm in bad weather."""

import json
import random
from dataclasses import replace

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import Simulator
from accord.core.algorithms.scheduling.bottleneck import shifting_bottleneck
from accord.core.algorithms.scheduling.exchange.channels import open_channels
from accord.core.algorithms.scheduling.layout import Layout
from accord.core.settings import Settings

from support.rings import go_round
from support.shops import job_shop, optimum, random_document
from support.soak import SOAK, sized
from support.swarms import HOSTILE


def cost_of(scenario, candidates):
    """None unless the candidates agree on a schedule, which must then be valid."""
    values = {name: value for candidate in candidates for name, value in (candidate or {}).items()}
    if not all(candidate and candidate.items() <= values.items() for candidate in candidates):
        return None
    answer = scenario.present(values, [])
    assert scenario.violations(answer.assignment, answer.solution) == []
    return scenario.objective(answer.assignment, answer.solution)


@pytest.mark.parametrize("is_sealed", [True, False])
@pytest.mark.parametrize("lane", [0, 1])
def test_the_schedulers_alone_reach_the_optimum_and_no_lower_bound_exceeds_it(
    read, lane, is_sealed
):
    """A heuristic may miss the optimum, but in at most one case of a hundred."""
    seeds, missed = range(lane, sized(20, soak=40 * SOAK), 2), []
    for seed in seeds:
        rng = random.Random(seed)
        document = random_document(rng) if seed % 10 > 1 else job_shop(rng, 4, 3)
        scenario, best = read(json.dumps(document)), optimum(document)
        subproblems = [agent_input.build() for agent_input in scenario.agent_inputs()]
        team = [
            subproblem.heuristic_factory.heuristic(subproblem, {}, seed)
            for subproblem in subproblems
        ]

        def is_done(scenario=scenario, team=team, best=best):
            has_candidates = any(each.candidate for each in team)
            return has_candidates and cost_of(scenario, [each.candidate for each in team]) == best

        routines = [each.routines[lane] for each in team]
        go_round(routines, is_done, 80 if best is None else 3000, is_sealed)
        cost = cost_of(scenario, [each.candidate for each in team])
        if cost != best:
            assert cost > best, seed
            missed.append(seed)
        lower_bounds = [each.lower_bound for each in team if each.lower_bound is not None]
        assert best is None or max(lower_bounds, default=best) <= best, seed
    assert len(missed) <= len(seeds) // 100, missed


@pytest.mark.parametrize("is_sealed", [True, False])
def test_the_shifting_bottleneck_gives_a_valid_and_short_schedule(read, is_sealed):
    lengths = optima = 0
    for seed in range(12):
        document = job_shop(random.Random(seed), 5, 4)
        scenario, candidates = read(json.dumps(document)), []

        def machine(subproblem, candidates=candidates):
            def routine(endpoint):
                layout = Layout(subproblem, subproblem.heuristic_factory.resource)
                tails = dict.fromkeys(range(layout.own), 0)
                channels = yield from open_channels(endpoint, layout, bytes(32))
                paths = yield from shifting_bottleneck(channels, layout, tails)
                times = {"start": paths.heads, "end": paths.reaches}
                aspects = subproblem.heuristic_factory.resource.aspects.items()
                candidates.append(
                    {v: times[aspect][layout.column_of[n]] for v, (aspect, n) in aspects}
                )

            return routine

        routines = [machine(agent_input.build()) for agent_input in scenario.agent_inputs()]
        go_round(routines, lambda candidates=candidates: len(candidates) == 4, 500, is_sealed)
        lengths += cost_of(scenario, candidates)
        optima += optimum(document)
    assert lengths <= 1.03 * optima


def test_swarms_settle_random_problems_in_bad_fault_model(read):
    verdicts, tokens = set(), []
    for seed in range(12 * SOAK):
        rng = random.Random(1000 + seed)
        document = random_document(rng) if seed % 3 else job_shop(rng, 3, 3)
        if seed % 6 == 0:
            deadline = {"deadline": optimum(document) - 1}
            document["jobs"] = {name: job | deadline for name, job in document["jobs"].items()}
        subproblems = [
            agent_input.build() for agent_input in read(json.dumps(document)).agent_inputs()
        ]
        convener = Convener(
            Question({subproblem.agent: 0 for subproblem in subproblems}, explain_seconds=0), 1
        )
        agents = [
            Agent(subproblem, Settings(seed=seed), incarnation)
            for incarnation, subproblem in enumerate(subproblems)
        ]
        fault_model = replace(HOSTILE, delay=(0.0001, 0.005), loss=0.02)
        simulator = Simulator([convener, *agents], seed, fault_model, tokens.append)
        restart_at = rng.uniform(0, 0.2)
        while not convener.finished and simulator.now < 600 and simulator.advance():
            if simulator.now > restart_at:
                simulator.attach(Agent(subproblems[-1], Settings(), 99))
                restart_at = 600
        outcome, best = convener.outcome(), optimum(document)
        expected = ("infeasible", ()) if best is None else ("optimal", (best,))
        assert (outcome.status, outcome.costs) == expected, seed
        verdicts.add(outcome.status)
    assert len(verdicts) == 2
    assert sum(envelope.message.kind == "baton" for envelope in tokens) > 500
