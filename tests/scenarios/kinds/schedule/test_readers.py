import pytest

from support.commands import EXAMPLES, ROOT
from support.needs import need

DATA = ROOT.parent / "shared" / "data"
PROJECT = (EXAMPLES / "small-project.sm").read_text()


def native(job, more=""):
    resources = "resources: {saw: , drill: , crew: {capacity: 2}}"
    return f"kind: schedule\n{resources}\njobs:\n  gear: {job}\n{more}"


def modes(scenario):
    return [[tuple(mode) for mode in each.modes] for each in scenario.problem.operations]


def test_alternatives_multiply_out_into_the_modes_that_the_capacities_allow(read):
    two_of = "[{duration: 2, uses: [&any {one_of: [saw, {uses: crew, duration: 5}]}, *any]}]"
    assert modes(read(native(two_of))) == [[(5, {"saw": 1, "crew": 1}), (5, {"crew": 2})]]
    either = "[{duration: 2, uses: {crew: 2}, one_of: [saw, {uses: drill, duration: 1}]}]"
    assert modes(read(native(either))) == [
        [(2, {"crew": 2, "saw": 1}), (1, {"crew": 2, "drill": 1})]
    ]


@pytest.mark.parametrize(
    ("order", "after"),
    [("chain", [(), (0,), (0,), (2,)]), ("parallel", [(), (), (0,), ()])],
)
def test_after_replaces_the_predecessor_that_the_order_gives(read, order, after):
    steps = "[{name: a, duration: 1}, {duration: 1}, {duration: 1, after: a}, {duration: 1}]"
    problem = read(native(f"{{order: {order}, operations: {steps}}}")).problem
    assert [each.after for each in problem.operations] == after


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            native("[{name: a, duration: 1, after: b}, {name: b, duration: 1}]"),
            "line 4: the precedences form a cycle: 'gear.a' before 'gear.b' before 'gear.a'",
        ),
        (native("[{duration: 1, uses: sow}]"), "'gear.0' needs the unknown resource 'sow' (did"),
        (native("[{duration: 1, uses: {crew: 3}}]"), "can do 'gear.0': it needs 3 of 'crew', "),
        (native("[{duration: 1, one_of: []}]"), "no resource can do 'gear.0'"),
        (native("[{one_of: [saw]}]"), "'gear.0' needs a 'duration' on 'saw'"),
        (native("[{duration: -1}]"), "the duration of 'gear.0' must be from 0 to"),
        (native("[{duration: 1, after: x}]"), "after 'x', which is no operation of its job"),
        (native("[&a {name: a, duration: 1}, *a]"), "two operations are called 'gear.a'"),
        (native("[]"), "the job 'gear' has no operations"),
        (native("[{duration: 1}]", "objective: lateness"), "lateness needs a job with a 'due'"),
        (native("[{duration: 1}]", "objective: makspan"), "(did you mean 'makespan'?)"),
        (native("[&a {duration: 9000000}, *a]"), "use a larger unit of time"),
        (native(f"[{{uses: [&a {{one_of: [saw, crew]}}{', *a' * 6}]}}]"), "more than 64 comb"),
        (NEVER := native("[{duration: 1}]").replace("saw: ", "saw: {downtime: [{}]}"), "'from'"),
        (NEVER.replace("{}", "{from: 3, to: 3}"), "downtime must end after it begins"),
        (NEVER.replace("{}", "{from: 0, to: 3, every: 3}"), "needs a 'to' before 3"),
        ("2 2\n0 1 1 2\n", "line 1: 2 jobs are declared but 1 follow"),
        ("2 2\n0 1 1 2\n1 4 0\n", "line 3: job 1 has 3 numbers, not 2 pairs"),
        ("1 2\n0 1 2 2\n", "line 2: 'j0.o1' needs machine 2, but the machines are 0 to 1"),
        ("1 2\n0 1 1 2.5\n", "line 2: job 0 has '2.5', not a whole number"),
        ("1 2\n1 1 2 3\n", "choose jobshop or fjsp with --format"),
        ("1 1\n0 1\n+++\n1 1\n0 2\n", "holds 2 instances; choose one with --instance"),
        ("1 2 1\n2 1 1 3 0\n", "line 2: job 0 has 0 machines for operation 1"),
        ("1 2 1\n2 1 1 3 1 2\n", "line 2: job 0 has 2 operations, but the line ends in"),
        ("1 2 1\n1 1 1 3 1 2 2\n", "line 2: job 0 has more numbers than its 1 operations need"),
        (PROJECT.replace("0   N", "2   N"), "line 6: nonrenewable resources are not supported"),
        (PROJECT.replace("   2        1", "   2        3"), "line 15: activity 2 has 3 modes"),
        (PROJECT.replace("1           7\n   6", "1           2\n   6"), "'a2' before 'a5' before"),
        (PROJECT.replace("    4    3", "    2    3"), "line 26: activity 2 needs 3 of R1, which"),
        (PROJECT.replace("2   3   4", "2   3"), "activity 1 has 3 successors, but 2 are listed"),
        (PROJECT.replace("  5      1     4", "  6      1     4"), "line 29: expected activity 5"),
        (PROJECT.partition("RESOURCEAV")[0], "RESOURCE AVAILABILITIES is missing"),
    ],
    ids=lambda each: each[-30:],
)
def test_a_mistake_is_named(refusal, text, message):
    assert message in refusal(text, "input")


def test_the_two_shop_formats_are_told_apart_by_their_lines_or_by_the_option(read):
    assert modes(read("1 2\n1 2 1 3 2 4\n", "x")) == [[(3, {"m1": 1}), (4, {"m2": 1})]]
    assert modes(read("1 2\n1 1 2 3\n", "x", format="fjsp")) == [[(3, {"m2": 1})]]
    assert modes(read("1 2\n1 1 2 3\n", "x", format="jobshop")) == [
        [(1, {"m1": 1})],
        [(3, {"m2": 1})],
    ]
    collection = " instance a\n Tiny 1x1\n 1 1\n 0 5\n +++\n instance b\n 1 1\n 0 7\n +++\n"
    assert modes(read(collection, "x", instance=2)) == [[(7, {"m0": 1})]]


def test_a_project_starts_at_its_release_date(read):
    scenario = read(PROJECT.replace("5      0        9", "5      6        9"), "x")
    assert scenario.problem.jobs[0].release == 6


@pytest.mark.parametrize(
    ("name", "agents", "operations", "work"),
    [
        ("jobshop/ft06", 6, 36, 197),
        ("fjsp/mk01.txt", 6, 55, 153),
        ("rcpsp/j30/j301_1.sm", 4, 32, 158),
    ],
)
def test_published_instances_are_recognised(read, name, agents, operations, work):
    need((DATA / name).exists(), "../shared/data")
    scenario = read(DATA / name)
    assert (len(scenario.agent_inputs()), len(modes(scenario))) == (agents, operations)
    assert sum(min(duration for duration, _ in each) for each in modes(scenario)) == work
