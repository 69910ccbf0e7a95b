"""However constraints between times are stated, their verdict is that of shortest paths."""

import random
import re

import pytest

from accord.core.primitives.domain import INTEGER_LIMIT

from support.differences import random_timing
from support.renaming import permuted
from support.soak import SOAK, sized
from support.written import result_of, shuffled, verdict_for, verdict_on

WINDOW, LONGEST_LAG = 7200, 3601
# These tell one second from the next, so they mean something else on a finer clock.
BY_THE_SECOND = re.compile(r"!=| if |all_different")


def written(rng, names, low, high, texts, objective=None):
    """The variables and constraints are dealt out to between one and four agents."""
    count = rng.randint(1, 4)
    agents = {f"agent{n}": {"variables": {}, "constraints": []} for n in range(count)}
    for name in shuffled(rng, names):
        rng.choice(list(agents.values()))["variables"][name] = f"{low}..{high}"
    for text in shuffled(rng, texts):
        rng.choice(list(agents.values()))["constraints"].append(text)
    return {"kind": "constraints", "agents": agents} | (
        {"minimize": objective} if objective else {}
    )


def scaled(text, factor):
    return re.sub(r"\b\d+", lambda number: str(int(number[0]) * factor), text)


@pytest.mark.parametrize("seed", range(sized(4, soak=6 * SOAK)))
def test_the_verdict_under_any_origin_unit_names_and_owners(seed, tmp_path):
    rng = random.Random(seed)
    timing = random_timing(rng, optimising=True, size=4)
    factor = rng.choice([1, 60, INTEGER_LIMIT // (2 * WINDOW)])
    kept = [s for s in timing.statements if factor == 1 or not BY_THE_SECOND.search(s.text)]
    timing = timing._replace(low=0, high=WINDOW, statements=kept, objective=("t0", "t1"))
    best, width = timing.optimum(), WINDOW * factor

    edge = INTEGER_LIMIT - LONGEST_LAG * factor  # the range holds for sums too
    low = rng.choice([0, -edge, edge - width])
    texts = [scaled(each.text, factor) for each in [*kept, *kept[:2]]]
    objective, *texts = permuted(rng, ["t0 - t1", *texts], timing.names)
    problem = written(rng, timing.names, low, low + width, texts, objective)
    assert verdict_on(tmp_path, problem, seed=seed) == verdict_for(best and best * factor)


@pytest.mark.parametrize("disclose", ["nogoods", "domains", "constraints"])
@pytest.mark.parametrize(
    "seed", sized([0, 1, 2, 4], soak=range(6 * SOAK))
)  # the last has no solution
def test_the_verdict_over_the_widest_domains(seed, disclose, tmp_path):
    rng = random.Random(seed)
    timing = random_timing(rng)
    texts = [each.text for each in timing.statements]
    problem = written(rng, timing.names, timing.low, timing.high, texts)
    status, _ = verdict_on(tmp_path, problem, seed=seed, disclose=disclose)
    assert status == ("infeasible" if timing.optimum() is None else "solved")


def in_order(length):
    names = [f"t{number}" for number in range(length)]
    return names, [f"{names[at]} < {names[at + 1]}" for at in range(length - 1)]


@pytest.mark.parametrize("seed", range(4 * SOAK))
def test_a_cycle_is_refuted_in_as_few_messages_however_wide_it_is(seed, tmp_path):
    rng = random.Random(seed)
    names, chain = in_order(rng.randint(2, 8))
    cycle = [*chain, f"{names[-1]} < {names[0]}"]
    for high in (604_800, INTEGER_LIMIT):
        result = result_of(tmp_path, written(random.Random(seed), names, 0, high, cycle), seed=seed)
        assert result.status == "infeasible"
        assert result.stats["messages"] < 1000


@pytest.mark.parametrize("seed", range(sized(1, soak=3 * SOAK // 2)))
def test_a_long_chain_of_times_in_seconds_is_solved(seed, tmp_path):
    names, chain = in_order(100)
    result = result_of(tmp_path, written(random.Random(seed), names, 0, 604_800, chain), seed=seed)
    times = [result.assignment[name] for name in names]
    assert times == sorted(set(times))


def test_a_cycle_through_resources_over_a_few_thousand_values(tmp_path):
    """This is few enough for Pumpkin to go round, and too many for it to extract the core."""
    two_at_a_time = "cumulative([a, c, d], [3600, 3600, 3600], [1, 1, 1], 2)"
    statements = [
        ("c", ["no_overlap([b, a, c], [1, 1, 1])", two_at_a_time]),
        ("d", ["b == d + 1", "b <= a"]),
        ("ab", [two_at_a_time, "cumulative([d, b, c], [1, 1, 1], [1, 1, 1], 2)"]),
    ]
    agents = {
        f"agent{number}": {"variables": dict.fromkeys(names, f"0..{WINDOW}"), "constraints": texts}
        for number, (names, texts) in enumerate(statements)
    }
    problem = {"kind": "constraints", "agents": agents, "minimize": "a - d"}
    assert verdict_on(tmp_path, problem) == ("optimal", 2)
