"""Random scheduling problems, with CP-SAT's `optimum` to compare with."""

import random

from support.shop_oracle import FAR, optimum

__all__ = ["FAR", "featured_document", "job_shop", "optimum", "random_document", "with_features"]

FEATURES = ("setups", "lags", "pauses", "options", "late_jobs")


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


def with_features(rng, document, features=FEATURES):
    """Adds some of these to a random document. Set-ups often break the triangle inequality."""
    jobs, resources = document["jobs"].values(), document["resources"]
    operations = [each for job in jobs for each in job["operations"]]
    if "setups" in features:
        for each in operations:
            each["family"] = rng.choice("xyz")
        for resource in (each for each in resources.values() if each["capacity"] == 1):
            times = {a: {b: rng.choice([0, 0, 1, 9]) for b in rng.sample("xyz", 2)} for a in "xyz"}
            initial = rng.choice([0, 2, {"x": 8, "y": 1}])
            resource["setup"] = {"default": rng.randint(0, 3), "initial": initial, "times": times}
    for each in operations:
        if "lags" in features:
            each["after"] = [_lagged(rng, name) for name in each["after"]]
        if "pauses" in features and rng.random() < 0.7:
            ways = [list(way["uses"]) for way in each["one_of"]]
            used = sorted({name for way in ways for name in way})
            is_plain = all(len(way) < 2 for way in ways)
            each["resumable"] = True if is_plain else [rng.choice(used)]
    for job in jobs if "options" in features else ():
        for each in (job, *job["operations"][1:]):
            if rng.random() < 0.5:
                each |= {"optional": True, rng.choice(["penalty", "reward"]): rng.randint(0, 9)}
    if "late_jobs" in features and (len(features) == 1 or rng.random() < 0.3):
        document["objective"] = "late_jobs"
        for job in jobs:
            job.setdefault("due", rng.randint(2, 12))
    return document


def _lagged(rng, name):
    least = rng.choice([0, 0, 1, 5])
    most = {"max_lag": least + rng.choice([0, 0, 1, 3])} if rng.random() < 0.6 else {}
    return {"op": name, "min_lag": least, **most}


def featured_document(seed):
    """The seeds take turns at each feature alone, at some together, and at all."""
    rng = random.Random(seed)
    document = random_document(rng) if rng.random() < 0.7 else job_shop(rng, 3, 2, longest=4)
    for resource in document["resources"].values():
        resource["downtime"] = resource["downtime"] or _resource(rng)["downtime"]
    choices = [*([each] for each in FEATURES), rng.sample(FEATURES, 2), FEATURES, FEATURES]
    return with_features(rng, document, choices[seed % len(choices)])
