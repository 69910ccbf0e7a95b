"""The instances, with their published answers."""

import argparse
import csv
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import company_week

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


def generated_week(people: int, timeout: float) -> Case:
    path = OUTPUT / f"company-{people}.yaml"
    OUTPUT.mkdir(parents=True, exist_ok=True)
    path.write_text(company_week.week(people))
    return Case(path.stem, [str(path)], True, timeout, model="week")


def scale(data: Path) -> Iterator[Case]:
    """Weeks of three meetings a person, each as hard for a person as week-1000 is."""
    yield generated_week(1_000, timeout=60)
    yield generated_week(10_000, timeout=300)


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


class Suite(NamedTuple):
    """`folder` is where in the data its instances are. Generated ones have none."""

    cases: Callable[[Path], Iterator[Case]]
    folder: str | None


SUITES = {
    "csplib": Suite(csplib, "meetings"),
    "weeks": Suite(weeks, "weeks"),
    "scale": Suite(scale, None),
    "colouring": Suite(colouring, "coloring"),
    "dcop": Suite(dcop, "dcop"),
    "models": Suite(models, "models"),
    "k-colouring": Suite(k_colouring, "coloring"),
    "job-shops": Suite(lambda data: _schedules(data / "jobshop", ""), "jobshop"),
    "flexible-shops": Suite(lambda data: _schedules(data / "fjsp", ""), "fjsp"),
    "projects": Suite(lambda data: _schedules(data / "rcpsp", "j30/"), "rcpsp"),
}


def add_data_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")


def require_data(
    parser: argparse.ArgumentParser, data: Path, folders: Iterable[str | None]
) -> None:
    """End the script before any run, unless all these folders of instances are there."""
    if missing := [each for each in dict.fromkeys(folders) if each and not (data / each).is_dir()]:
        parser.exit(
            2,
            f"The instances are not in the repository, and {data} lacks {', '.join(missing)}.\n"
            "Name their folder with `make bench DATA=DIR` or --data. Only `scale` needs none.\n",
        )
