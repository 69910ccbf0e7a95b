"""The instances, with their published answers."""

import csv
import json
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
OUTPUT = ROOT / "build" / "bench"


class Case(NamedTuple):
    name: str
    arguments: list[str]
    feasible: bool
    timeout: float = 30
    optimum: float | None = None
    """Where the optimum is unknown, the objective is compared with this."""
    model: str | None = None
    """The model in peers/ with which CP-SAT solves the case, if there is one."""


def _answers(folder: Path) -> Iterator[dict[str, str]]:
    with (folder / "answers.csv").open(newline="") as stream:
        yield from csv.DictReader(stream)


def csplib(data: Path) -> Iterator[Case]:
    for row in _answers(data / "meetings"):
        file, number = row["file"].split("#")
        arguments = [str(data / "meetings" / file), "--instance", number]
        yield Case(f"046-{number}", arguments, row["upper"] == "1", model="timetable")


def weeks(data: Path) -> Iterator[Case]:
    for row in _answers(data / "weeks"):
        if row["measured"].startswith("satisfiable"):  # the peer has no model of wishes
            path = data / "weeks" / row["file"]
            yield Case(path.stem, [str(path)], row["upper"] == "1", timeout=60, model="week")


def growth(data: Path) -> Iterator[Case]:
    """The largest week, and its first hundred people with the meetings that two of them attend."""
    whole, cut = data / "weeks" / "week-1000.yaml", OUTPUT / "week-1000-first-100.json"
    week = yaml.load(whole.read_text(), yaml.BaseLoader)
    week["people"] = people = dict(islice(week["people"].items(), 100))
    for name, meeting in list(week["meetings"].items()):
        meeting["attendees"] = [person for person in meeting["attendees"] if person in people]
        if len(meeting["attendees"]) < 2:
            del week["meetings"][name]
    OUTPUT.mkdir(parents=True, exist_ok=True)
    cut.write_text(json.dumps(week))
    for path in (cut, whole):
        yield Case(path.stem, [str(path)], True, timeout=60, model="week")


def colouring(data: Path) -> Iterator[Case]:
    """Eight agents minimise the number of colours."""
    for row in _answers(data / "coloring"):
        path, chromatic = data / "coloring" / row["file"], int(row["upper"])
        arguments = [str(path), "--agents", "8"]
        yield Case(path.stem, arguments, True, optimum=chromatic, model="colouring")


def k_colouring(data: Path) -> Iterator[Case]:
    """Four agents, at the chromatic number and at one less."""
    for row in _answers(data / "coloring"):
        path, chromatic = data / "coloring" / row["file"], int(row["upper"])
        for colours in (chromatic, chromatic - 1):
            arguments = [str(path), "--agents", "4", "--colors", str(colours)]
            yield Case(
                f"{path.stem}-k{colours}", arguments, colours == chromatic, model="colouring"
            )


def dcop(data: Path) -> Iterator[Case]:
    """pyDCOP's generated problems. The optima are CP-SAT's, which `peer.py` computes."""
    optima = {"gc10": 2000, "gc20": 2000, "gc20_sat": 0, "gc50_sat": 0}
    for name, optimum in (optima | {"meet_s": 7, "meet_m": 51, "meet_l": 147}).items():
        paths = [data / "dcop" / "generated" / f"{name}{end}.yaml" for end in ("", "_dist")]
        arguments = [str(path) for path in paths if path.exists()]
        yield Case(name, arguments, True, optimum=optimum, model="dcop")


def models(data: Path) -> Iterator[Case]:
    """Sums of costs among several parties."""
    for row in _answers(data / "models"):
        path = data / "models" / row["file"]
        timeout = {"charging-100": 120, "jobs-60": 120}.get(path.stem, 30)
        yield Case(path.stem, [str(path)], True, timeout, int(row["upper"]))


def _schedules(folder: Path, only: str) -> Iterator[Case]:
    for row in _answers(folder):
        name = Path(row["file"]).stem
        if re.match(only, row["file"]) and row["lower"] == row["upper"] != "":
            timeout = {"ta01": 60, "ta71": 120}.get(name, 30)
            arguments = [str(folder / row["file"])]
            yield Case(name, arguments, True, timeout, int(row["upper"]), model="schedule")


SUITES: dict[str, Callable[[Path], Iterator[Case]]] = {
    "csplib": csplib,
    "weeks": weeks,
    "growth": growth,
    "colouring": colouring,
    "dcop": dcop,
    "models": models,
    "k-colouring": k_colouring,
    "job-shops": lambda data: _schedules(data / "jobshop", ""),
    "flexible-shops": lambda data: _schedules(data / "fjsp", ""),
    "projects": lambda data: _schedules(data / "rcpsp", "j30/"),
}
