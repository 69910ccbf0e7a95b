"""Random flexible planning problems."""

from __future__ import annotations

from collections.abc import Iterator

from accord.scenarios.generating import Generator, Sampler, names

_VAN = """\
  drive-{van}:
    owner: {van}
    parameters: {{from: place, to: place}}
    when: at {van} from
    effects: [not at {van} from, at {van} to]
    cases: [{{when: road from to}}, {{when: track from to, degree: fair}}]
  load-{van}:
    owner: {van}
    parameters: {{p: parcel, l: place}}
    when: [at {van} l, at p l]
    effects: [not at p l, in p {van}]
  unload-{van}:
    owner: {van}
    parameters: {{p: parcel, l: place}}
    when: [at {van} l, in p {van}]
    effects: [not in p {van}, at p l]"""


def flexible_plan(
    rng: Sampler, *, vans: int = 2, places: int = 4, parcels: int = 2
) -> Iterator[str]:
    """A road runs through all places. Tracks skip one, and a parcel may end up one short."""
    fleet, towns, load = names("van", vans), names("place", places), names("parcel", parcels)
    yield from ("kind: flexible-plan", "scale: [none, poor, fair, full]", "objects:")
    for kind, members in ("van", fleet), ("place", towns), ("parcel", load):
        yield f"  {kind}: [{', '.join(members)}]"
    yield from ("  mobile: [van, parcel]", "propositions:", "  at: [mobile, place]")
    yield from ("  in: [parcel, van]", "  road: [place, place]", "  track: [place, place]")
    yield "initial:"
    for way, skip in ("road", 1), ("track", 2):
        for one, other in zip(towns, towns[skip:], strict=False):
            yield from (f"  - {way} {one} {other}", f"  - {way} {other} {one}")
    yield from (f"  - at {each} {rng.sample(towns[:2], 1)[0]}" for each in [*fleet, *load])
    yield from ("operators:", *(_VAN.format(van=van) for van in fleet), "goals:")
    for parcel in load:
        goal = rng.between(places // 2, places - 1)
        short = f"{{when: at {parcel} {towns[goal - 1]}, degree: poor}}"
        yield f"  {parcel} delivered: {{cases: [{{when: at {parcel} {towns[goal]}}}, {short}]}}"


GENERATORS = [
    Generator("flexible-plan", "vans whose short cuts are a compromise", flexible_plan, position=12)
]
