"""When a turn of prices ends, on a swarm so slow that each order overruns it."""

from types import SimpleNamespace

from accord.agents.protocols.prices.policy import PricesPolicy

SITUATION = SimpleNamespace(beat=1.0, shared=120, breadth=1.0)


def orders_carried_out(seconds_each, disputed):
    policy = PricesPolicy(SITUATION, SimpleNamespace(patience=1.0, rounds=0))
    objective, report = SimpleNamespace(gap=100), SimpleNamespace(violations=0)
    epoch = SimpleNamespace(
        stuck={}, lagging=set(), reports={"a": report}, is_agreed=False, disputed=disputed
    )
    overtime, done = -policy.seconds(), 0
    while done < 10:
        epoch.order = SimpleNamespace(**policy.order(epoch, objective, is_due=not done))
        overtime += seconds_each
        epoch.busy = 1
        if policy.is_over(epoch, objective, overtime):
            break
        epoch.busy, done = 0, done + 1
        if policy.is_over(epoch, objective, overtime):
            break
    return done


def test_the_attempts_that_follow_a_near_miss_are_not_cut_short():
    assert orders_carried_out(seconds_each=30, disputed=2) == 1 + 3


def test_an_attempt_that_misses_by_far_ends_the_turn():
    assert orders_carried_out(seconds_each=30, disputed=60) == 1 + 1


def test_an_order_that_drags_on_gives_way_to_the_other_protocols():
    assert orders_carried_out(seconds_each=300, disputed=2) == 0
