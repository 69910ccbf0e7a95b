"""Whole problems taken apart into terms and entries, and the swarm that joins them again."""

import json

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import Simulator
from accord.core.settings import Settings
from accord.scenarios.loading import load_own_data, load_terms
from accord.scenarios.results.outcomes import public_result
from accord.scenarios.scenario import Options
from accord.scenarios.stored import agent_input_from, public_view_from, terms_from


def saved(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def invite(folder, terms, *attached):
    """The convener's view and each party's terms, as they are after being stored."""
    public = load_terms([saved(folder / "terms.yaml", terms), *attached], Options())
    parties = {each.agent: _stored(each, terms_from) for each in public.parties}
    return _stored(public.public_view, public_view_from), parties


def join(folder, terms, entry=None, *files):
    """The party's agent input, checked and stored as `accord join` does."""
    own = [] if entry is None else [saved(folder / "entry.yaml", entry)]
    agent_input = terms.agent_input(load_own_data([*own, *files]))
    agent_input.build()
    return _stored(agent_input, agent_input_from)


def invited_swarm(folder, terms, entries):
    view, parties = invite(folder, terms)
    return view, [join(folder, each, entries.get(name)) for name, each in parties.items()]


def convene(view, agent_inputs, disclose="domains", seed=0, seconds=600):
    """The convener's result, which nothing has checked, within so many simulated seconds."""
    settings = Settings(disclose, seed=seed, is_repeatable=True)
    agents = [Agent(each.build(), settings, n) for n, each in enumerate(agent_inputs, 1)]
    convener = Convener(Question(dict.fromkeys(view.agents, 0)), 1)
    simulator = Simulator([*agents, convener], seed)
    while not convener.finished and simulator.now < seconds and simulator.advance():
        pass
    return public_result(view, convener.outcome(), simulator.now)


def _stored(record, restore):
    return restore(json.loads(json.dumps(record.to_data())))
