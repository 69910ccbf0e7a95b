"""A satellite sends its observations to the ground without running down its battery.

The ground segment places the downloads in its windows. The satellite alone knows its energy, on a
timeline with a step for each moment at which the power changes. Nobody says how many there are.
"""

import accord

END = 60
ECLIPSES = [(0, 15), (40, 60)]
WINDOWS = [(5, 20), (35, 50)]
DURATIONS = [4, 5, 7]
LEAST_ENERGY, FIRST_ENERGY, MOST_ENERGY = 20, 60, 80
SOLAR, PLATFORM, RADIO = 4, 1, 5


def download() -> accord.Problem:
    problem = accord.Problem()
    ground, satellite = problem.agent("ground"), problem.agent("satellite")

    window = ground.array("window", len(DURATIONS), range(len(WINDOWS)))
    starts = ground.array("start", len(WINDOWS), range(END + 1))
    ends = ground.array("end", len(WINDOWS), range(END + 1))
    blocks = list(zip(starts, ends, strict=True))
    for k, ((start, end), (opens, closes)) in enumerate(zip(blocks, WINDOWS, strict=True)):
        ground.require([opens <= start, end <= closes, end == start + DURATIONS @ (window == k)])

    # A timeline has no fixed length, so the constraints that go through its steps are text.
    h = satellite.length("h", least=1)
    t = satellite.timeline("t", range(END + 1), length=h)
    satellite.timeline("energy", range(LEAST_ENERGY, MOST_ENERGY + 1), length=h, time=t)
    for name, spans in [("dark", ECLIPSES), ("sending", blocks)]:
        satellite.timeline(name, [0, 1], length=h, time=t)
        inside = " or ".join(f"{start} <= t[i] < {end}" for start, end in spans)
        satellite.require(f"all({name}[i] == ({inside}) for i in range(h))")

    satellite.require(f"t[0] == 0 and energy[0] == {FIRST_ENERGY} and t[-1] == {END}")
    moments = [moment for span in [*ECLIPSES, *blocks] for moment in span]
    coming = ", ".join(f"{moment} if {moment} > t[i] else {END}" for moment in moments)
    satellite.require(f"all(t[i] < t[i + 1] == min({coming}) for i in range(h - 1))")
    power = f"{SOLAR} * (1 - dark[i]) - {RADIO} * sending[i] - {PLATFORM}"
    charged = f"min({MOST_ENERGY}, energy[i] + (t[i + 1] - t[i]) * ({power}))"
    satellite.require(f"all(energy[i + 1] == {charged} for i in range(h - 1))")
    return problem


if __name__ == "__main__":
    print(accord.solve(download()))
