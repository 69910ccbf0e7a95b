"""Invitations to constraint problems and schedules, taken up as the commands do."""

import json
import re
from contextlib import AsyncExitStack
from itertools import count

import pytest

from accord.agents.runtime import launcher
from accord.agents.runtime.run_control import RunControl
from accord.cli.main import main
from accord.core.errors import InputError
from accord.scenarios.loading import load_own_data, load_terms
from accord.scenarios.results.outcomes import public_result
from accord.scenarios.scenario import Options
from accord.scenarios.stored import agent_input_from, public_view_from, terms_from

from support.commands import ROOT


def stored(record):
    return json.loads(json.dumps(record.to_data(), sort_keys=True))


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    assert str(caught.value).isprintable()
    return str(caught.value)


def save(path, document):
    path.write_text(document if isinstance(document, str) else json.dumps(document))
    return path


def documented(page):
    """The terms and the entry in a page's section on invitations."""
    section = (ROOT / "docs/kinds" / page).read_text().split("## Invitations")[1]
    return re.findall(r"```yaml\n(.*?)```", section, re.S)[:2]


class Invitation:
    """The inviter's `document`, as text or data, after its parts have been through JSON."""

    def __init__(self, folder, document):
        self.folder = folder
        public = load_terms([save(folder / "terms.yaml", document)], Options())
        self.public_view = public_view_from(stored(public.public_view))
        self.terms = {each.agent: terms_from(stored(each)) for each in public.parties}

    def data(self, entry):
        return load_own_data([] if entry is None else [save(self.folder / "own.yaml", entry)])

    def join(self, agent, entry=None):
        return agent_input_from(stored(self.terms[agent].agent_input(self.data(entry))))

    def join_all(self, entries):
        return [self.join(agent, entries.get(agent)) for agent in self.terms]

    async def solve(self, agent_inputs, whole=None, **config):
        """The convener's result. With the agents' own, it must pass a check against `whole`."""
        async with AsyncExitStack() as stack:
            swarm = launcher.Swarm(launcher.SwarmConfig(transport="sim", **config), stack, None)
            outcome = await swarm.ask(agent_inputs, RunControl(60), {}, None, final=True)
        result = public_result(self.public_view, outcome, 0)
        if whole and result.status.has_answer:
            arguments, numbers = [], count()
            for fields in (result.to_json(), *(_own(each, outcome) for each in agent_inputs)):
                arguments += ["--result", save(self.folder / f"{next(numbers)}.json", fields)]
            problem = save(self.folder / "whole.yaml", whole)
            assert main(["check", *map(str, [problem, *arguments])]) == 0
        return result


def _own(agent_input, outcome):
    values = {name: outcome.values[name] for name in agent_input.declared_domains()}
    return {"status": outcome.status, "assignment": agent_input.present(values).assignment}
