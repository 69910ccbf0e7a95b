"""Divides a problem among one agent for each resource that is used and one for each open job."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from accord.core.algorithms.scheduling.resource import Mode, Pausing
from accord.scenarios.kinds.schedule.model.presences import presences_by_agent
from accord.scenarios.kinds.schedule.model.resource import (
    Completion,
    LocalLag,
    LocalOperation,
    ResourceData,
)
from accord.scenarios.kinds.schedule.precedence import in_order
from accord.scenarios.kinds.schedule.problem import Problem, Resource, is_sum


class Division:
    """Operations go by their positions in the problem, until they are numbered for the agents."""

    def __init__(self, problem: Problem) -> None:
        self._problem, operations = problem, problem.operations
        self._numbers = {i: number for number, i in enumerate(in_order(operations))}
        self._successors = defaultdict(list)
        for i, operation in enumerate(operations):
            for earlier in operation.after:
                self._successors[earlier].append(i)
        self._apart = _open_job_agents(problem)
        self._demands = list(self._mode_demands())
        self._holders = [[*{a: 0 for mode in modes for a in mode}] for modes in self._demands]
        held = {agent for holders in self._holders for agent in holders}
        known = [*problem.resources, *self._apart.values()]
        self.agents = (*(a for a in known if a in held), *held.difference(known))

    def by_agent(self) -> dict[str, ResourceData]:
        problem = self._problem
        completions, handed = defaultdict(list), set()
        for ends, due, weight in self._completions():
            payer = self._holders[ends[-1]][0]
            handed |= {i for i in ends if payer not in self._holders[i]}
            completions[payer].append(
                Completion(operations=self._named(ends), due=due, weight=weight)
            )
        handed |= {earlier for i in self._numbers for earlier in self._awaited(i)}
        works = defaultdict(list)
        for i in self._numbers:
            for agent in self._holders[i]:
                works[agent].append(self._work(i, agent, i in handed))
        presences = presences_by_agent(problem, self._numbers, self._holders)
        jobs = {agent: problem.jobs[job].name for job, agent in self._apart.items()}
        return {
            agent: ResourceData(
                size=len(problem.operations),
                **problem.resources.get(agent, Resource())._asdict(),
                apart=jobs.get(agent),
                now=problem.now,
                operations=tuple(works[agent]),
                objective=problem.objective,
                completions=tuple(completions[agent]),
                is_repair=bool(problem.planned),
                presences=tuple(presences.get(agent, ())),
                has_options=problem.has_options,
                has_max_lags=problem.has_max_lags,
            )
            for agent in self.agents
        }

    def _mode_demands(self) -> Iterator[list[dict[str, int]]]:
        """For each operation and mode, the agents that serve it and what it takes of them.

        Work that needs no resource goes to an agent that knows of it, or of its job, anyway.
        """
        hosts: dict[int, str] = {}
        for operation in self._problem.operations:
            for name in (name for mode in operation.modes for name in mode.uses):
                hosts.setdefault(operation.job, name)
        anyone = next(iter([*hosts.values(), *self._apart.values()]), "schedule")
        for operation in self._problem.operations:
            used = (name for mode in operation.modes for name in mode.uses)
            host = next(used, hosts.get(operation.job, anyone))
            apart = {self._apart[operation.job]: 1} if operation.job in self._apart else {}
            yield [{**mode.uses, **apart} or {host: 0} for mode in operation.modes]

    def _completions(self) -> Iterator[tuple[list[int], int, int]]:
        """The operations whose last end has a cost, with its due date and weight."""
        problem = self._problem
        finals = defaultdict(list)
        for i, operation in enumerate(problem.operations):
            if not self._successors[i]:
                finals[operation.job].append(i)
        is_summed = is_sum(problem.objective, problem.has_options)
        if is_summed and problem.objective == "makespan":
            yield [i for ends in finals.values() for i in ends], 0, 1
            return
        for number, ends in finals.items():
            job = problem.jobs[number]
            due = 0 if problem.objective == "makespan" else job.due
            if due is not None and is_summed:
                yield ends, due, job.weight
            elif due is not None:
                yield from (([i], due, 1) for i in ends)

    def _awaited(self, i: int) -> list[int]:
        """The predecessors with which it has no agent in common.

        If it may be left out, one agent must place it, and so needs the ends of them all.
        """
        operation, holders = self._problem.operations[i], set(self._holders[i])
        if self._problem.presence(operation):
            holders = {self._holders[i][0]}
        after = operation.after
        return [earlier for earlier in after if holders.isdisjoint(self._holders[earlier])]

    def _is_end_needed(self, i: int) -> bool:
        """Whether some successor needs more than a time by which it has ended."""
        return any(
            self._problem.presence(later) or (i in later.lags and later.lags[i].most is not None)
            for later in map(self._problem.operations.__getitem__, self._successors[i])
        )

    def _lags(self, i: int) -> Iterator[LocalLag]:
        problem, numbers = self._problem, self._numbers
        for later in (i, *self._successors[i]):
            for earlier, (least, most) in problem.operations[later].lags.items():
                if i in (earlier, later):
                    yield LocalLag(
                        earlier=numbers[earlier],
                        later=numbers[later],
                        least=least,
                        most=most,
                        presence=problem.presence(problem.operations[earlier])
                        if i == later
                        else None,
                    )

    def _named(self, positions: list[int]) -> dict[str, int]:
        return {self._problem.operations[i].label: self._numbers[i] for i in positions}

    def _work(self, i: int, agent: str, is_handed_over: bool) -> LocalOperation:
        operation = self._problem.operations[i]
        job, is_kept = self._problem.jobs[operation.job], agent == self._holders[i][0]
        return LocalOperation(
            label=operation.label,
            number=self._numbers[i],
            job=operation.job,
            job_name=job.name,
            modes=tuple(
                Mode(duration, len(demands), demands.get(agent) and demands[agent] * (duration > 0))
                for (duration, _), demands in zip(operation.modes, self._demands[i], strict=True)
            ),
            predecessors=tuple(self._numbers[each] for each in operation.after),
            successors=tuple(self._numbers[each] for each in self._successors[i]),
            release=job.release,
            deadline=job.deadline,
            planned=self._problem.planned.get(i),
            is_kept=is_kept,
            awaits=self._named(self._awaited(i)) if is_kept else {},
            hands_over=is_kept and is_handed_over,
            is_handover_exact=is_kept and is_handed_over and self._is_end_needed(i),
            family=operation.family,
            lags=tuple(self._lags(i)),
            pausing=tuple(_pausing(name, agent) for name in operation.pauses_for),
            presence=self._problem.presence(operation),
        )


def _pausing(resource: str | None, agent: str) -> Pausing:
    return None if resource is None else "here" if resource == agent else "elsewhere"


def _open_job_agents(problem: Problem) -> dict[int, str]:
    """An open job is a resource of capacity 1 that all its operations use."""
    sizes = Counter(operation.job for operation in problem.operations)
    agents, taken = {}, set(problem.resources)
    for number, job in enumerate(problem.jobs):
        if job.is_open and sizes[number] > 1:
            name = job.name
            while name in taken:
                name = f"job {name}"
            agents[number] = name
            taken.add(name)
    return agents
