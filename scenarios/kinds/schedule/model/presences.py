"""Which agent is told what of the optional jobs and operations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from accord.scenarios.kinds.schedule.model.resource import Presence
from accord.scenarios.kinds.schedule.problem import Option, Problem


def presences_by_agent(
    problem: Problem, numbers: Mapping[int, int], holders: Sequence[Sequence[str]]
) -> Mapping[str, Sequence[Presence]]:
    """`numbers` and `holders` go by the operations' positions. The first holder pays.

    A lag holds only if both operations are done, so a successor's agents hear of its predecessor.
    """
    members, lagging = defaultdict(list), defaultdict(list)
    for i, operation in enumerate(problem.operations):
        members[operation.job].append(i)
        for earlier in operation.lags:
            lagging[earlier].append(i)

    def told(
        name: str, option: Option, covered: Sequence[int], is_job: bool, agents: Mapping[str, int]
    ) -> Iterator[tuple[str, Presence]]:
        plans = [problem.planned[i] for i in covered if i in problem.planned]
        done = [plan for plan in plans if not plan.is_left_out]
        for agent, i in agents.items():
            prices = option if agent == holders[covered[0]][0] else Option()
            presence = Presence(
                name=name,
                number=numbers[i],
                is_job=is_job,
                **prices._asdict(),
                planned=bool(done) if plans else None,
                is_settled=any(plan.has_started for plan in (done if is_job else plans)),
            )
            yield agent, presence

    pairs: list[tuple[str, Presence]] = []
    for number, job in enumerate(problem.jobs):
        if job.option is not None:
            agents = {agent: i for i in members[number] for agent in holders[i]}
            pairs += told(job.name, job.option, members[number], True, agents)
    for i, operation in enumerate(problem.operations):
        if operation.option is not None:
            agents = {agent: i for each in (i, *lagging[i]) for agent in holders[each]}
            pairs += told(operation.label, operation.option, [i], False, agents)
    found = defaultdict(list)
    for agent, presence in pairs:
        found[agent].append(presence)
    return found
