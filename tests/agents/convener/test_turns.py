from accord.agents.convener.turns import Turns


def repair_seconds(variables):
    """How long a breakout that gains something every tenth of a second keeps its turn."""
    turns = Turns.with_breakout(beat=0.25, variables=variables, resumed=True, mediates=False)
    turns.is_optimising = True
    assert turns.current == "repair"
    for tenths in range(36_000):
        turns.restart_clock(tenths / 10)
        if turns.ends_at() < (tenths + 1) / 10:
            break
    return tenths / 10


def test_small_gains_do_not_keep_the_search_from_its_turn():
    assert 0.3 < repair_seconds(variables=4) < 1
    assert 10 < repair_seconds(variables=1000) < 60
