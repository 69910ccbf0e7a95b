"""What pyDCOP's files say about who hosts what. Capacities and routes play no part."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from accord.core.wording import quoted, suggestion
from accord.scenarios.formats.pydcop.document import number
from accord.scenarios.kinds.dcop.ownership import Placement
from accord.scenarios.kinds.dcop.problem import Dcop
from accord.scenarios.reading.node import Node

PLACEMENT_KEYS = ("agents", "routes", "hosting_costs", "distribution_hints")
DISTRIBUTION_KEYS = (
    "distribution", "inputs", "cost", "communication_cost", "hosting_cost", "status", "duration",
)  # fmt: skip


def placement(found: Mapping[str, Node], problem: Dcop) -> tuple[Dcop, Placement]:
    """The problem, with an agent for those constraints that a distribution places."""
    agents = _agents(found["agents"]) if "agents" in found else []
    computations = {*problem.variables}
    for word in ("constraints", "external_variables"):
        computations.update(found[word].entries(word) if word in found else ())
    hinted = _free_hosts(found["hosting_costs"], agents) if "hosting_costs" in found else {}
    if "distribution_hints" in found:
        hints = found["distribution_hints"].fields("the hints", (), ("must_host", "host_with"))
        if "must_host" in hints:
            hinted |= _hosts(hints["must_host"], "must_host", agents, computations)
    hinted = {name: agent for name, agent in hinted.items() if name in problem.variables}
    if "distribution" not in found:
        agents = list(dict.fromkeys([*agents, *hinted.values()]))
        return problem, Placement(agents, {}, hinted, found["variables"].file)

    node = found["distribution"]
    hosts = _hosts(node, "distribution", agents, computations)
    for name in problem.variables:
        if name not in hosts:
            raise node.error(f"the distribution gives {quoted(name)} to no agent")
    owners = {name: hosts[name] for name in problem.variables}
    constraints = [
        each._replace(agent=hosts[each.name])
        if hosts.get(each.name) in {owners[name] for name in each.scope}
        else each
        for each in problem.constraints
    ]
    agents = list(dict.fromkeys([*agents, *owners.values()]))
    return replace(problem, constraints=constraints), Placement(agents, owners, {}, node.file)


def _agents(node: Node) -> list[str]:
    if isinstance(node.content, list):
        names = node.content
    else:
        names = [key for key, _ in node.entries("agents").values()]
    return list(dict.fromkeys(name.name("an agent's name") for name in names))


def _agent(node: Node, agents: Collection[str]) -> str:
    name = node.name("an agent's name")
    if agents and name not in agents:
        raise node.error(f"unknown agent {quoted(name)}{suggestion(name, agents)}")
    return name


def _hosts(
    node: Node, what: str, agents: Collection[str], known: Collection[str]
) -> dict[str, str]:
    hosts: dict[str, str] = {}
    for key, listed in node.entries(what).values():
        agent = _agent(key, agents)
        for item in listed.items(f"what {quoted(agent)} hosts"):
            if (name := item.text("a name")) not in known:
                hint = suggestion(name, known)
                raise item.error(f"unknown variable or constraint {quoted(name)}{hint}")
            if hosts.setdefault(name, agent) != agent:
                raise item.error(f"{quoted(name)} is already hosted by {quoted(hosts[name])}")
    return hosts


def _free_hosts(node: Node, agents: Collection[str]) -> dict[str, str]:
    """The computations that exactly one agent lists at no cost."""
    offers = defaultdict(list)
    for word, (key, costs) in node.entries("hosting_costs").items():
        if word == "default":
            continue
        agent = _agent(key, agents)
        fields = costs.fields(
            f"the hosting costs of {quoted(agent)}", (), ("default", "computations")
        )
        if "computations" in fields:
            for name, (_, cost) in fields["computations"].entries("computations").items():
                if number(cost, "a hosting cost") == 0:
                    offers[name].append(agent)
    return {name: hosts[0] for name, hosts in offers.items() if len(hosts) == 1}
