"""Random problems in two domains: deliveries by several vans, and BlocksWorld."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from accord.scenarios.generating import Generator, Sampler, names, require_at_most

DELIVERIES = """\
(define (domain deliveries)
  (:requirements :typing :multi-agent :unfactored-privacy)
  (:types van parcel place)
  (:predicates
    (waits ?p - parcel ?l - place)
    (:private ?v - van
      (parked ?v - van ?l - place)
      (serves ?v - van ?l - place)
      (carries ?v - van ?p - parcel)))
  (:action drive
    :agent ?v - van
    :parameters (?from ?to - place)
    :precondition (and (parked ?v ?from) (serves ?v ?to))
    :effect (and (not (parked ?v ?from)) (parked ?v ?to)))
  (:action load
    :agent ?v - van
    :parameters (?p - parcel ?l - place)
    :precondition (and (parked ?v ?l) (waits ?p ?l))
    :effect (and (not (waits ?p ?l)) (carries ?v ?p)))
  (:action unload
    :agent ?v - van
    :parameters (?p - parcel ?l - place)
    :precondition (and (parked ?v ?l) (carries ?v ?p))
    :effect (and (waits ?p ?l) (not (carries ?v ?p)))))
"""


BLOCKS = """\
(define (domain blocks)
  (:requirements :typing)
  (:types block)
  (:predicates (on ?b ?c - block) (down ?b - block) (clear ?b - block) (held ?b - block) (idle))
  (:action pick-up
    :parameters (?b - block)
    :precondition (and (down ?b) (clear ?b) (idle))
    :effect (and (held ?b) (not (down ?b)) (not (clear ?b)) (not (idle))))
  (:action put-down
    :parameters (?b - block)
    :precondition (held ?b)
    :effect (and (down ?b) (clear ?b) (idle) (not (held ?b))))
  (:action unstack
    :parameters (?b ?c - block)
    :precondition (and (on ?b ?c) (clear ?b) (idle))
    :effect (and (held ?b) (clear ?c) (not (on ?b ?c)) (not (clear ?b)) (not (idle))))
  (:action stack
    :parameters (?b ?c - block)
    :precondition (and (held ?b) (clear ?c))
    :effect (and (on ?b ?c) (clear ?b) (idle) (not (held ?b)) (not (clear ?c)))))
"""


def deliveries(rng: Sampler, *, vans: int = 2, places: int = 4, parcels: int = 3) -> Iterator[str]:
    """Each van serves its share of the places, and a hub where parcels change vans."""
    require_at_most("vans", vans, places)
    fleet, towns, load = names("van", vans), names("place", places), names("parcel", parcels)
    trips = {parcel: rng.sample(["hub", *towns], 2) for parcel in load}
    yield from ("(define (problem parcels) (:domain deliveries)", "  (:objects")
    yield from (f"    {' '.join(fleet)} - van", f"    {' '.join(load)} - parcel")
    yield from (f"    hub {' '.join(towns)} - place)", "  (:init")
    for number, van in enumerate(fleet):
        served = " ".join(f"(serves {van} {place})" for place in ["hub", *towns[number::vans]])
        yield f"    (parked {van} hub) {served}"
    yield from (f"    (waits {parcel} {start})" for parcel, (start, _) in trips.items())
    yield from ("  )", "  (:goal (and")
    yield from (f"    (waits {parcel} {goal})" for parcel, (_, goal) in trips.items())
    yield "  )))"


def blocks(rng: Sampler, *, blocks: int = 6, towers: int = 2) -> Iterator[str]:
    """Both the start and the goal have that many towers."""

    def arrangement() -> Iterator[str]:
        order = rng.sample(names("b", blocks), blocks)
        for first, end in pairwise([0, *sorted(rng.sample(range(1, blocks), towers - 1)), blocks]):
            stacked = (f"(on {upper} {lower})" for lower, upper in pairwise(order[first:end]))
            yield " ".join([f"    (down {order[first]})", *stacked, f"(clear {order[end - 1]})"])

    require_at_most("towers", towers, blocks)
    yield "(define (problem towers) (:domain blocks)"
    yield from (f"  (:objects {' '.join(names('b', blocks))} - block)", "  (:init (idle)")
    yield from (*arrangement(), "  )", "  (:goal (and", *arrangement(), "  )))")


GENERATORS = [
    Generator(
        "pddl",
        "vans that relay parcels, in MA-PDDL",
        deliveries,
        comment=";",
        folder={"domain.pddl": DELIVERIES, "problem.pddl": None},
        position=10,
    ),
    Generator(
        "blocks",
        "BlocksWorld, which --model timelines takes too",
        blocks,
        comment=";",
        folder={"domain.pddl": BLOCKS, "problem.pddl": None},
        position=11,
    ),
]
