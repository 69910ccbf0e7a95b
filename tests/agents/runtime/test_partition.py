"""How many hosts a swarm gets, and that each agent is in one of them."""

import os
from types import SimpleNamespace

import pytest

from accord.agents.runtime.hosts.handle import partition
from accord.agents.runtime.hosts.host import AgentSpec


@pytest.mark.parametrize(
    ("agents", "asked", "traits", "hosts"),
    [
        (16, None, {}, 16),
        (17, None, {}, 3),
        (8, None, {"has_brief_steps": True}, 8),
        (9, None, {"has_brief_steps": True}, 3),
        (9, 4, {}, 4),
        (2, 4, {}, 2),
        (16, None, {"useful_processes": 2}, 16),
        (17, None, {"useful_processes": 2}, 2),
    ],
)
def test_a_large_swarm_gets_a_host_for_each_core(agents, asked, traits, hosts, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 3)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 5}, raising=False)
    specs = [AgentSpec(SimpleNamespace(agent=f"a{n}", **traits), 0) for n in range(agents)]
    groups = partition(specs, asked)
    assert len(groups) == hosts
    assert [spec for group in groups for spec in group] == specs
