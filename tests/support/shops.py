"""Random scheduling problems, and CP-SAT's answers from their documents alone."""

from ortools.sat.python import cp_model

FAR = 400
"""Far beyond the horizon that any of the random problems needs."""


def random_document(rng):
    resources = {name: _resource(rng) for name in ("a", "b", "c")[: rng.randint(1, 3)]}
    jobs = {f"j{number}": _job(rng, resources) for number in range(rng.randint(1, 3))}
    jobs["j0"]["due"] = rng.randint(0, 12)
    objective = rng.choice(["makespan", "lateness", "tardiness"])
    return {"kind": "schedule", "objective": objective, "resources": resources, "jobs": jobs}


def job_shop(rng, jobs, machines, longest=9):
    names = [f"m{number}" for number in range(machines)]

    def route():
        return [
            {
                "name": f"o{step}",
                "after": [f"o{step - 1}"][:step],
                "one_of": [{"duration": rng.randint(1, longest), "uses": {name: 1}}],
            }
            for step, name in enumerate(rng.sample(names, machines))
        ]

    return {
        "kind": "schedule",
        "objective": "makespan",
        "resources": {name: {"capacity": 1, "downtime": []} for name in names},
        "jobs": {f"j{n}": {"order": "parallel", "operations": route()} for n in range(jobs)},
    }


def _resource(rng):
    start = rng.randint(0, 5)
    span = {"from": start, "to": start + rng.randint(1, 3)}
    kinds = [[], [], [span], [span | {"every": rng.choice([6, 8])}], [{"from": start + 6}]]
    return {"capacity": rng.choice([1, 1, 2, 3]), "downtime": rng.choice(kinds)}


def _job(rng, resources):
    def way():
        names = rng.sample(list(resources), min(len(resources), rng.choice([0, 1, 1, 1, 2])))
        uses = {name: rng.randint(1, resources[name]["capacity"]) for name in names}
        return {"duration": rng.choice([0, 1, 2, 2, 3, 4]), "uses": uses}

    names = [f"o{number}" for number in range(rng.randint(1, 3))]
    operations = [
        {
            "name": name,
            "after": [earlier for earlier in names[:i] if rng.random() < 0.5],
            "one_of": [way() for _ in range(rng.choice([1, 1, 2, 3]))],
        }
        for i, name in enumerate(names)
    ]
    rng.shuffle(operations)
    dates = {"release": (0, 5), "deadline": (3, 14), "due": (0, 10), "weight": (0, 3)}
    job = {key: rng.randint(*span) for key, span in dates.items() if rng.random() < 0.4}
    return job | {"order": rng.choice(["parallel", "open"]), "operations": operations}


def _spans(resource):
    for each in resource["downtime"]:
        for shift in range(0, FAR, each.get("every", FAR)):
            yield each["from"] + shift, each.get("to", FAR) + shift


def optimum(document, fixed=None):
    """The least objective, or None. `fixed` gives some operations' starts by their labels."""
    model, loads = cp_model.CpModel(), {name: [] for name in document["resources"]}
    ends = {}
    for name, job in document["jobs"].items():
        times = {
            each["name"]: [model.new_int_var(job.get("release", 0), FAR, "") for _ in "se"]
            for each in job["operations"]
        }
        own = []
        for operation in job["operations"]:
            start, end = times[operation["name"]]
            model.add(start == (fixed or {}).get(f"{name}.{operation['name']}", start))
            model.add(end <= job.get("deadline", FAR))
            for earlier in operation["after"]:
                model.add(times[earlier][1] <= start)
            chosen = [model.new_bool_var("") for _ in operation["one_of"]]
            model.add_exactly_one(chosen)
            for way, flag in zip(operation["one_of"], chosen, strict=True):
                model.add(end == start + way["duration"]).only_enforce_if(flag)
                if way["duration"]:
                    run = model.new_optional_fixed_size_interval_var(
                        start, way["duration"], flag, ""
                    )
                    own.append(run)
                    for resource, demand in way["uses"].items():
                        loads[resource].append((run, demand))
        if job["order"] == "open":
            model.add_no_overlap(own)
        ends[name] = model.new_int_var(0, FAR, "")
        model.add_max_equality(ends[name], [end for _, end in times.values()])
    for name, resource in document["resources"].items():
        for start, end in _spans(resource):
            idle = model.new_fixed_size_interval_var(start, end - start, "")
            loads[name].append((idle, resource["capacity"]))
        runs, demands = ([load[i] for load in loads[name]] for i in (0, 1))
        model.add_cumulative(runs, demands, resource["capacity"])
    model.minimize(_cost(model, document, ends))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None


def _cost(model, document, ends):
    def largest(terms):
        result = model.new_int_var(-FAR, FAR, "")
        model.add_max_equality(result, terms)
        return result

    dated = [(ends[n] - job["due"], job) for n, job in document["jobs"].items() if "due" in job]
    if document["objective"] == "tardiness":
        return sum(job.get("weight", 1) * largest([late, 0]) for late, job in dated)
    is_makespan = document["objective"] == "makespan"
    return largest(list(ends.values()) if is_makespan else [late for late, _ in dated])
