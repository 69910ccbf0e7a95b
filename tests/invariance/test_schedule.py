"""However a schedule is stated, its verdict is that of CP-SAT on the plain form."""

import copy
import random

import pytest

from accord.scenarios.kinds.schedule.problem import TIME_LIMIT

from support.shops import FAR, optimum, random_document
from support.soak import SOAK
from support.written import shuffled, verdict_for, verdict_on


def spans_in(document):
    return [span for each in document["resources"].values() for span in each["downtime"]]


def operations_in(document):
    return [each for job in document["jobs"].values() for each in job["operations"]]


def ways_in(document):
    return [way for each in operations_in(document) for way in each["one_of"]]


def change(mappings, keys, function):
    for mapping in mappings:
        mapping.update({key: function(mapping[key]) for key in keys if key in mapping})


def shifted(rng, document, best):
    """To the end of the range. Downtime must not recur too often before the rounded horizon."""
    recurs = any("every" in span for span in spans_in(document))
    by = (2**23 if recurs else TIME_LIMIT) - FAR
    for job in document["jobs"].values():
        job.setdefault("release", 0)
    dated = [*document["jobs"].values(), *spans_in(document)]
    change(dated, ("release", "deadline", "due", "from", "to"), lambda time: time + by)
    return best + by if best is not None and document["objective"] == "makespan" else best


def scaled(rng, document, best):
    by = rng.choice([60, TIME_LIMIT // FAR])
    timed = [*document["jobs"].values(), *spans_in(document), *ways_in(document)]
    keys = ("release", "deadline", "due", "from", "to", "every", "duration")
    change(timed, keys, lambda time: time * by)
    return best and best * by


def with_large_amounts(rng, document, best):
    by, weight = TIME_LIMIT // 3, 100_000
    change(document["resources"].values(), ["capacity"], lambda amount: amount * by)
    for way in ways_in(document):
        change([way["uses"]], list(way["uses"]), lambda amount: amount * by)
    for job in document["jobs"].values():
        job["weight"] = job.get("weight", 1) * weight
    return best and best * (weight if document["objective"] == "tardiness" else 1)


def renamed(rng, document, best):
    """Resources and jobs take names from one stock, some of which Accord gives to agents itself."""
    stock = ["a", "j0", "job j0", "schedule"]
    names = dict(zip(document["resources"], shuffled(rng, stock), strict=False))
    for way in ways_in(document):
        way["uses"] = {names[name]: demand for name, demand in way["uses"].items()}
    resources = shuffled(rng, document["resources"].items())
    document["resources"] = {names[name]: each for name, each in resources}
    jobs = shuffled(rng, document["jobs"].values())
    document["jobs"] = dict(zip(shuffled(rng, stock), jobs, strict=False))
    return best


def repeated(rng, document, best):
    change(document["resources"].values(), ["downtime"], lambda spans: spans * 2)
    change(operations_in(document), ["after", "one_of"], lambda items: items * 2)
    return best


def divided(rng, document, best):
    """One agent keeps a resource's capacity and another its downtime. Open jobs are resources."""
    for name, resource in list(document["resources"].items()):
        document["resources"][f"{name} hours"] = {
            "capacity": 9,
            "downtime": resource.pop("downtime"),
        }
    for way in ways_in(document):
        way["uses"] |= {f"{name} hours": 1 for name in way["uses"]}
    for name, job in document["jobs"].items():
        if job["order"] == "open":
            job["order"], document["resources"][name] = "parallel", {}
            for way in ways_in({"jobs": {name: job}}):
                way["uses"][name] = 1
    return best


@pytest.mark.parametrize("seed", range(SOAK))
@pytest.mark.parametrize(
    "restate", [shifted, scaled, with_large_amounts, renamed, repeated, divided]
)
def test_the_verdict_on_a_restated_schedule(restate, seed, tmp_path):
    rng = random.Random(f"{restate.__name__} {seed}")
    document = random_document(rng)
    restated = copy.deepcopy(document)
    best = restate(rng, restated, optimum(document))
    assert verdict_on(tmp_path, restated, seed=seed) == verdict_for(best)


def as_native(routes):
    def operation(i, machine, time):
        way = {"duration": time, "uses": {f"m{machine}": 1}}
        return {"name": f"o{i}", "after": [f"o{i - 1}"] * (i > 0), "one_of": [way]}

    jobs = {
        f"j{number}": {
            "order": "chain",
            "operations": [operation(i, *s) for i, s in enumerate(own)],
        }
        for number, own in enumerate(routes)
    }
    machines = {f"m{machine}": {"capacity": 1, "downtime": []} for machine, _ in routes[0]}
    return {"objective": "makespan", "resources": machines, "jobs": jobs}


def as_jobshop(routes):
    lines = (" ".join(f"{machine} {time}" for machine, time in own) for own in routes)
    return "\n".join([f"{len(routes)} {len(routes[0])}", *lines])


def as_fjsp(routes):
    """Machines count from 1, and each is listed twice."""
    lines = (f"{len(own)} " + " ".join("2" + f" {m + 1} {t}" * 2 for m, t in own) for own in routes)
    return "\n".join([f"{len(routes)} {len(routes[0])} 2", *lines])


def as_psplib(routes):
    """Each activity takes all of its machine, which has the largest capacity that there is."""
    size, most = len(routes[0]), 999_999_999
    steps = list(enumerate((step for own in routes for step in own), 1))
    return "\n".join(
        [
            f"PROJECT INFORMATION:\n1 {len(steps)} 0 0 0 0\nPRECEDENCE RELATIONS:",
            *(f"{i} 1 1 {i + 1}" if i % size else f"{i} 1 0" for i, _ in steps),
            "REQUESTS/DURATIONS:",
            *(
                f"{i} 1 {time} " + " ".join(str(most * (m == machine)) for m in range(size))
                for i, (machine, time) in steps
            ),
            f"RESOURCEAVAILABILITIES:\n{f'{most} ' * size}",
        ]
    )


@pytest.mark.parametrize("seed", range(SOAK))
@pytest.mark.parametrize("write", [as_jobshop, as_fjsp, as_psplib])
def test_the_verdict_on_a_shop_in_any_format_and_unit(write, seed, tmp_path):
    rng = random.Random(seed)
    routes = [[(m, rng.randint(1, 6)) for m in shuffled(rng, range(2))] for _ in range(3)]
    by = TIME_LIMIT // sum(time for own in routes for _, time in own)
    text = write([[(machine, time * by) for machine, time in own] for own in routes])
    assert verdict_on(tmp_path, text, seed=seed) == ("optimal", optimum(as_native(routes)) * by)
