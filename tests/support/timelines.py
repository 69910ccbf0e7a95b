"""Small random problems for the timeline models, and their least makespans by plain search."""

import heapq
import itertools
import re

import accord
from accord.scenarios.reading.pddl.model import bound

from support.commands import EXAMPLES

SURVEY = (EXAMPLES / "survey" / "domain.pddl").read_text()
CRANE = """(define (domain crane) (:requirements :typing) (:types box)
  (:predicates (upon ?x ?y - box) (grounded ?x - box) (top ?x - box) (slung ?x - box) (slack))
  (:action lower :parameters (?x - box) :precondition (slung ?x)
    :effect (and (grounded ?x) (top ?x) (slack) (not (slung ?x))))
  (:action pile :parameters (?y ?x - box) :precondition (and (top ?y) (slung ?x))
    :effect (and (upon ?x ?y) (top ?x) (slack) (not (slung ?x)) (not (top ?y))))
  (:action hoist :parameters (?x - box) :precondition (and (slack) (top ?x) (grounded ?x))
    :effect (and (slung ?x) (not (slack)) (not (top ?x)) (not (grounded ?x))))
  (:action lift :parameters (?x ?y - box) :precondition (and (slack) (top ?x) (upon ?x ?y))
    :effect (and (slung ?x) (top ?y) (not (slack)) (not (top ?x)) (not (upon ?x ?y)))))"""
_WAY = "(forall (?o - bay) (imply (before ?o ?b) (empty ?o ?v)))"
VANS = f"""(define (domain vans) (:requirements :adl :durative-actions :fluents)
  (:types van crate - thing bay town)
  (:predicates (near ?x - thing ?t - town) (holds ?c - crate ?v - van ?b - bay)
    (empty ?b - bay ?v - van) (before ?o ?b - bay) (lane ?t ?u - town) (done ?c - crate ?t - town))
  (:functions (far ?t ?u - town))
  (:durative-action stow :parameters (?v - van ?c - crate ?b - bay ?t - town)
    :duration (= ?duration 1)
    :condition (and (at start (and (near ?c ?t) (empty ?b ?v)))
      (over all (and (near ?v ?t) {_WAY})))
    :effect (and (at start (and (not (near ?c ?t)) (not (empty ?b ?v)))) (at end (holds ?c ?v ?b))))
  (:durative-action drop :parameters (?v - van ?c - crate ?b - bay ?t - town)
    :duration (= ?duration 2)
    :condition (and (at start (holds ?c ?v ?b))
      (over all (and (near ?v ?t) {_WAY})))
    :effect (and (at start (not (holds ?c ?v ?b))) (at end (and (near ?c ?t) (empty ?b ?v)))))
  (:durative-action go :parameters (?v - van ?t ?u - town)
    :duration (= ?duration (far ?t ?u))
    :condition (at start (and (near ?v ?t) (lane ?t ?u)))
    :effect (and (at start (not (near ?v ?t))) (at end (near ?v ?u))))
  (:durative-action sign :parameters (?c - crate ?t - town)
    :duration (= ?duration 1.5)
    :condition (at start (near ?c ?t))
    :effect (and (at start (not (near ?c ?t))) (at end (done ?c ?t)))))"""


def instant(domain):
    """The domain without its durations."""
    domain = re.sub(r":duration \(= .*|\(:functions.*|:durative-actions|:fluents", "", domain)
    domain = domain.replace(":durative-action", ":action").replace(":condition", ":precondition")
    return re.sub(r"\((at start|at end|over all)", "(and", domain)


CLOCKED_VANS = (
    instant(VANS)
    .replace("bay town)", "bay town hour)")
    .replace("(:predicates", "(:predicates (now ?h - hour) (then ?h ?i - hour) (by ?h ?i - hour)")
    .replace("(:predicates", "(:predicates (dated ?c - crate ?t - town ?h - hour)")
    .replace("(?v - van ?t ?u - town)", "(?v - van ?t ?u - town ?h ?i - hour)")
    .replace("(lane ?t ?u)", "(lane ?t ?u) (now ?h) (then ?h ?i)")
    .replace("(near ?v ?u)", "(near ?v ?u) (now ?i) (not (now ?h))")
    .replace("(?c - crate ?t - town)", "(?c - crate ?t - town ?h ?i - hour)")
    .replace("(and (near ?c ?t))", "(and (near ?c ?t) (now ?h) (by ?h ?i))")
    .replace("(done ?c ?t)", "(done ?c ?t) (dated ?c ?t ?i)")
)


def problem_text(domain, objects, facts, goals):
    def listed(atoms):
        return " ".join(f"({atom})" for atom in atoms)

    typed = " ".join(f"{' '.join(names)} - {kind}" for kind, names in objects.items())
    head = f"(define (problem p) (:domain {domain}) (:objects {typed})"
    return f"{head} (:init {listed(facts)}) (:goal (and {listed(goals)})))"


def loaded(folder, domain, problem, **options):
    (folder / "domain.pddl").write_text(domain)
    (folder / "problem.pddl").write_text(problem)
    return accord.load(*sorted(folder.glob("*.pddl")), model="timelines", **options)


def crane(rng, share=0.8, count=5):
    """The goal has about this `share` of the facts of some towers."""
    boxes = [f"box{n}" for n in range(count)]

    def towers():
        order = rng.sample(boxes, len(boxes))
        below = {b: a for a, b in itertools.pairwise(order) if rng.random() < 0.75}
        places = [f"upon {b} {below[b]}" if b in below else f"grounded {b}" for b in boxes]
        return [*places, *(f"top {b}" for b in boxes if b not in below.values())]

    goals = [goal for goal in towers() if rng.random() < share] + towers()[: rng.random() < 0.2]
    return CRANE, problem_text("crane", {"box": boxes}, [*towers(), "slack"], goals)


def survey(rng, probes):
    names = [f"probe{n}" for n in range(probes)]
    cameras, sights, bands = ["c0", "c1"], ["s0", "s1", "s2", "s3"][: 5 - probes], ["b0", "b1"]
    facts = [f"carries {c} {names[n % probes]}" for n, c in enumerate(cameras)]
    facts += [f"sees {c} {b}" for c in cameras for b in rng.sample(bands, rng.choice([1, 1, 2]))]
    facts += [f"beacon {c} {rng.choice(sights)}" for c in [*cameras, rng.choice(cameras)]]
    facts += [fact for p in names for fact in (f"idle {p}", f"faces {p} {rng.choice(sights)}")]
    goals = rng.sample([f"photo {s} {b}" for s in sights for b in bands], 5 - probes)
    goals += [f"faces {p} {rng.choice(sights)}" for p in names if rng.random() < 0.6]
    objects = {"probe": names, "camera": cameras, "sight": sights, "band": bands}
    return rng.choice([instant(SURVEY), SURVEY][: 3 - probes]), problem_text(
        "survey", objects, facts, goals
    )


def vans(rng, count, crates):
    domain = rng.choice([VANS, CLOCKED_VANS, CLOCKED_VANS, instant(VANS)])
    towns, bays = ["t0", "t1", "t2"], ["b0", "b1"][: rng.randint(1, 2)]
    objects = {"van": [f"van{n}" for n in range(count)], "town": towns, "bay": bays}
    objects["crate"] = [f"crate{n}" for n in range(crates)]
    lanes = [("t0", "t1"), ("t1", "t2"), ("t2", "t0"), ("t1", "t0"), ("t0", "t2")]
    facts = [f"lane {a} {b}" for a, b in lanes[: rng.randint(3, 5)]]
    facts += [f"near {x} {rng.choice(towns)}" for x in objects["van"] + objects["crate"]]
    facts += [f"empty {b} {v}" for b in bays for v in objects["van"]]
    facts += ["before b0 b1"][: len(bays) - 1]
    goals = [f"done {crate} {rng.choice(towns)}" for crate in objects["crate"]]
    if domain == VANS:
        facts += [f"= (far {a} {b}) {rng.choice([2, 2.5, 6])}" for a, b in lanes]
    if domain == CLOCKED_VANS:
        hours = objects["hour"] = [f"h{n}" for n in range(6)]
        facts += ["now h0", *(f"then {a} {b}" for a, b in itertools.pairwise(hours))]
        facts += [f"by {a} {b}" for a, b in itertools.combinations_with_replacement(hours[1:], 2)]
        goals[0] = f"{goals[0].replace('done', 'dated')} {rng.choice(hours[2:])}"
    return domain, problem_text("vans", objects, facts, goals)


def line(drives, crates=1):
    """Crates go from the first town to the last. Each van has its own time for each lane."""
    domain = re.sub(r"\(far \?t \?u", "(far ?v ?t ?u", VANS)
    domain = domain.replace("(:functions (far ?v", "(:functions (far ?v - van")
    objects = {"van": list(drives), "crate": [f"crate{n}" for n in range(crates)], "bay": ["b"]}
    towns = objects["town"] = sorted(
        {f"t{n}" for own in drives.values() for leg in own for n in leg}
    )
    facts = [f"near {crate} t0" for crate in objects["crate"]]
    for van, own in drives.items():
        facts += [f"near {van} t{min(own)[0]}", f"empty b {van}"]
        for (a, b), time in own.items():
            facts += [f"lane t{a} t{b}", f"= (far {van} t{a} t{b}) {time}"]
    goals = [f"done {crate} {towns[-1]}" for crate in objects["crate"]]
    return domain, problem_text("vans", objects, facts, goals)


def least_makespan(problem):
    """Dijkstra's search, where any action may start as another ends. None if there is no plan."""
    goal = {atom for atom, _ in problem.goal}
    actions = list(_ground(problem))
    wanted = goal.union(*(needs for needs, *_ in actions))
    actions = [(n, d, a & wanted, ticks) for n, d, a, ticks in actions if a & wanted]
    reachable = set(problem.initial)
    for _ in actions:
        reachable.update(*(adds for needs, _, adds, _ in actions if needs <= reachable))
    if not goal <= reachable:
        return None
    order = itertools.count()
    queue, seen = [(0, 0, problem.initial, frozenset())], set()
    while queue:
        now, _, state, running = heapq.heappop(queue)
        if (state, running) in seen:
            continue
        seen.add((state, running))
        if goal <= state and not running:
            return now / 2
        busy = [actions[number] for number, _ in running]
        for number, (needs, deletes, adds, ticks) in enumerate(actions):
            if needs <= state and not adds <= state:
                clashes = (
                    deletes & (n | a) or d & (needs | adds) or a == adds for n, d, a, _ in busy
                )
                if not any(clashes):
                    heapq.heappush(queue, (now, next(order), state, running | {(number, ticks)}))
        if wait := min((left for _, left in running), default=0):
            for _, deletes, adds, _ in (actions[n] for n, left in running if left == wait):
                state = state - deletes | adds
            running = frozenset((n, left - wait) for n, left in running if left > wait)
            heapq.heappush(queue, (now + wait, next(order), state, running))
    return None


def _ground(problem):
    """Each action's needs, deletions, additions and duration in halves."""
    changing = {atom[0] for action in problem.domain.actions for atom, _ in action.effect}
    for action in problem.domain.actions:
        for objects in itertools.product(*(problem.objects_of(p.types) for p in action.parameters)):
            names = {p.name: each for p, each in zip(action.parameters, objects, strict=True)}
            needs = {bound(atom, names) for atom, _ in action.precondition}
            for parameter, premise, conclusion in action.universals:
                wider = (names | {parameter.name: o} for o in problem.objects_of(parameter.types))
                needs |= {
                    bound(conclusion, w) for w in wider if bound(premise, w) in problem.initial
                }
            if all(atom[0] in changing or atom in problem.initial for atom in needs):
                lasts = action.duration or 1
                lasts = problem.spans[bound(lasts, names)] if isinstance(lasts, tuple) else lasts
                deletes, adds = (
                    frozenset(bound(atom, names) for atom, truth in action.effect if truth == sign)
                    for sign in (False, True)
                )
                yield needs, deletes, adds, int(2 * lasts)
