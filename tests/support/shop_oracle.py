"""CP-SAT's answers to scheduling problems, from their documents alone."""

from itertools import islice
from typing import NamedTuple

from ortools.sat.python import cp_model

FAR = 400
"""Far beyond the horizon that any of the random problems needs."""


def _spans(resource):
    for each in resource["downtime"]:
        for shift in range(0, FAR, each.get("every", FAR)):
            yield each["from"] + shift, each.get("to", FAR) + shift


def idle_in(resource):
    return {time for span in _spans(resource) for time in range(*span)}


def paused_by(operation, way):
    named = operation.get("resumable", [])
    return next((name for name in way["uses"] if named is True or name in named), None)


def end_with_pauses(idle, start, duration):
    """None if work cannot start then, or never ends."""
    working = list(islice((time for time in range(start, FAR) if time not in idle), duration))
    return working[-1] + 1 if len(working) == duration and working[0] == start else None


class _Task(NamedTuple):
    start: object
    end: object
    is_done: object


class _Shop:
    """The document as a model for CP-SAT. An operation that is left out has no times."""

    def __init__(self, document):
        self.model, self.tasks, self.penalty, self.ends = cp_model.CpModel(), {}, 0, {}
        self._resources = document["resources"]
        self._idle = {name: idle_in(each) for name, each in self._resources.items()}
        self._loads = {name: [] for name in self._resources}
        self.ways = {}
        for name, job in document["jobs"].items():
            self._add_job(name, job)
        for name, resource in self._resources.items():
            loads = self._loads[name]
            runs, demands = ([load[i] for load in loads] for i in (0, 1))
            self.model.add_cumulative(runs, demands, resource["capacity"])
            if "setup" in resource:
                self._add_circuit(resource["setup"], [load[2:] for load in loads])

    def largest(self, terms):
        result = self.model.new_int_var(-FAR, FAR, "")
        self.model.add_max_equality(result, terms)
        return result

    def _is_done(self, work, usual):
        if not work.get("optional"):
            return usual
        flag = self.model.new_bool_var("")
        self.model.add_implication(flag, usual)
        self.penalty += work.get("penalty", 0) * (1 - flag) - work.get("reward", 0) * flag
        return flag

    def _add_job(self, name, job):
        model, own, ends = self.model, [], []
        is_job_done = self._is_done(job, model.new_constant(1))
        for each in job["operations"]:
            start, end, last = (model.new_int_var(0, FAR, "") for _ in range(3))
            task = _Task(start, end, self._is_done(each, is_job_done))
            self.tasks[label := f"{name}.{each['name']}"] = task
            model.add(start >= job.get("release", 0)).only_enforce_if(task.is_done)
            model.add(last <= job.get("deadline", FAR))
            model.add(last == end).only_enforce_if(task.is_done)
            model.add(last == 0).only_enforce_if(~task.is_done)
            ends.append(last)
            self.ways[label] = [model.new_bool_var("") for _ in each["one_of"]]
            model.add_exactly_one([~task.is_done, *self.ways[label]])
            for way, flag in zip(each["one_of"], self.ways[label], strict=True):
                own += self._add_way(each, way, _Task(start, end, flag), each.get("family", name))
        self._add_order(name, job)
        if job["order"] == "open":
            model.add_no_overlap(own)
        self.ends[name] = self.largest(ends)

    def _add_way(self, operation, way, task, family):
        model, duration, (start, end, flag) = self.model, way["duration"], task
        machine = paused_by(operation, way) if duration else None
        if machine:
            ends = [end_with_pauses(self._idle[machine], t, duration) or -1 for t in range(FAR + 1)]
            model.add_element(start, ends, finish := model.new_int_var(-1, FAR, ""))
        model.add(end == (finish if machine else start + duration)).only_enforce_if(flag)
        if not duration:
            return []
        length = model.new_int_var(duration, FAR if machine else duration, "")
        # CP-SAT has missed an optimum where optional intervals shared their variables.
        first, last = (model.new_int_var(0, FAR, "") for _ in range(2))
        model.add(first == start).only_enforce_if(flag)
        model.add(last == end).only_enforce_if(flag)
        run = model.new_optional_interval_var(first, length, last, flag, "")
        for name, demand in way["uses"].items():
            self._loads[name].append((run, demand, task, family))
            if name != machine and self._idle[name]:
                spans = cp_model.Domain.from_values(list(self._idle[name])).flattened_intervals()
                pairs = zip(spans[::2], spans[1::2], strict=True)
                idle = [model.new_fixed_size_interval_var(a, b + 1 - a, "") for a, b in pairs]
                model.add_no_overlap([run, *idle])
        return [run]

    def _add_order(self, name, job):
        after = {
            each["name"]: [a if isinstance(a, dict) else {"op": a} for a in each["after"]]
            for each in job["operations"]
        }

        def all_before(later):
            for link in after[later]:
                yield from (link, *({"op": each["op"]} for each in all_before(link["op"])))

        for later in after:
            for link in all_before(later):
                one, other = (self.tasks[f"{name}.{each}"] for each in (link["op"], later))
                limits = link.get("min_lag", 0), link.get("max_lag", FAR)
                rule = self.model.add_linear_constraint(other.start - one.end, *limits)
                rule.only_enforce_if(one.is_done, other.is_done)

    def _add_circuit(self, setup, loads):
        model, initial = self.model, setup.get("initial", 0)
        arcs = [(0, 0, model.new_bool_var(""))]
        for j, (task, family) in enumerate(loads, 1):
            first = model.new_bool_var("")
            arcs += [(0, j, first), (j, 0, model.new_bool_var("")), (j, j, ~task.is_done)]
            model.add_implication(task.is_done, ~arcs[0][2])
            time = initial.get(family, 0) if isinstance(initial, dict) else initial
            model.add(task.start >= time).only_enforce_if(first)
            for i, (earlier, old) in enumerate(loads, 1):
                if i != j:
                    arcs.append((i, j, model.new_bool_var("")))
                    time = (
                        setup["times"].get(old, {}).get(family, setup["default"] * (old != family))
                    )
                    model.add(task.start >= earlier.end + time).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)


def optimum(document, fixed=None):
    """The least objective, or None. `fixed` gives starts by label, and None to leave one out."""
    shop = _Shop(document)
    for label, start in (fixed or {}).items():
        shop.model.add(shop.tasks[label].is_done == (start is not None))
        shop.model.add(shop.tasks[label].start == (start or 0))
    return _least(shop.model, _costs(shop, document))


def repaired_optimum(document, earlier, started):
    """`earlier` has each label's start and way, or None. Those that have `started` stay."""
    shop, changes, shifts = _Shop(document), 0, 0
    model = shop.model
    for label, (start, _, is_done) in shop.tasks.items():
        if label not in started:
            model.add(start >= document["now"]).only_enforce_if(is_done)
        if earlier[label] is None:
            changes += is_done
            continue
        time, way = earlier[label]
        shift = model.new_int_var(0, 0 if label in started else FAR, "")
        for side in (start - time, time - start):
            model.add(shift >= side + 1 - shop.ways[label][way]).only_enforce_if(is_done)
        model.add(is_done >= (label in started))
        changes, shifts = changes + 1 - is_done, shifts + shift
    first = {"added_or_dropped": changes} if has_options(document) else {}
    return _least(model, first | {"displacement": shifts} | _costs(shop, document))


def has_options(document):
    jobs = document["jobs"].values()
    return any(each.get("optional") for job in jobs for each in (job, *job["operations"]))


def _costs(shop, document):
    objective, jobs = document["objective"], document["jobs"]
    dated = [(shop.ends[n] - j["due"], j.get("weight", 1)) for n, j in jobs.items() if "due" in j]
    if objective == "lateness":
        first = {"penalty": shop.penalty} if has_options(document) else {}
        return first | {objective: shop.largest([late for late, _ in dated])}
    if objective == "makespan":
        return {objective: shop.largest(list(shop.ends.values())) + shop.penalty}
    cost = shop.penalty
    for late, weight in dated:
        units = shop.model.new_int_var(0, FAR if objective == "tardiness" else 1, "")
        shop.model.add(late <= units * (1 if objective == "tardiness" else FAR))
        cost += weight * units
    return {objective: cost}


def _least(model, costs):
    """One cost after the other, as a number if there is only one."""
    solver, least = cp_model.CpSolver(), {}
    solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
    for name, cost in costs.items():
        model.minimize(cost)
        status = solver.solve(model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        if status == cp_model.INFEASIBLE:
            return None
        least[name] = round(solver.objective_value)
        model.add(cost == least[name])
    return least if len(least) > 1 else least[name]
