"""`--report`, and the pictures that only it and `--out` write."""

import json
from datetime import date, time
from itertools import combinations
from xml.etree import ElementTree

import pytest

from accord.cli.arguments import build_parser
from accord.cli.output import Output
from accord.cli.pages.report import report_html
from accord.core.errors import InputError
from accord.core.outcome import Account, Outcome, Status
from accord.scenarios.kinds.constraints.scenario import ModelView
from accord.scenarios.kinds.meetings.export.week import week_calendar
from accord.scenarios.kinds.meetings.problem import Window
from accord.scenarios.kinds.planning.chart import plan_chart
from accord.scenarios.results.outcomes import public_result

from support.commands import accord
from support.watching import IMAGE, MARKED_UP_WEEK, SCRIPT

PUBLIC_VIEW = ModelView(agents=("a", "b"), owners={}, symbols={})


def body_of(html):
    return ElementTree.fromstring(html[html.index("<body>") : html.index("</html>")])


def rows_of(body):
    table = body.find(".//section[@id='disclosed']//table")
    headings, *rows = ([next(cell.itertext()) for cell in row] for row in table.iter("tr"))
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows}


def test_a_conflict_is_reported_with_the_statistics_and_each_agents_count(tmp_path):
    (tmp_path / "a.yaml").write_text(MARKED_UP_WEEK.replace("09:00-13:00", "09:00-11:00"))
    options = "--transport", "sim", "--disclose", "nogoods", "--report", tmp_path / "a.html"
    done = accord("solve", tmp_path / "a.yaml", "--json", *options)
    stats, body = json.loads(done.stdout)["stats"], body_of((tmp_path / "a.html").read_text())
    assert done.returncode == 3
    assert [chip.text for chip in body.iterfind(".//span[@class='chip']")] == [SCRIPT]
    assert {each[0].text: each[1].text for each in body.find(".//dl")}["Agents"] == "2"
    rows = rows_of(body)
    assert list(rows) == ["design", IMAGE]
    assert sum(int(row["Nogoods"]) for row in rows.values()) == stats["nogoods"] > 0
    assert {(row["Public variables"], row["Domains"]) for row in rows.values()} == {("1", "0")}


def test_an_agent_that_gave_no_count_is_not_shown_as_silent():
    accounts = {"a": Account((), {"ok": 2, "move": 1, "terms": 1}, 1, 1234)}
    result = public_result(PUBLIC_VIEW, Outcome(Status.UNKNOWN, accounts=accounts), 1)
    body = body_of(report_html(result, "title"))
    (row,) = rows_of(body).values()
    assert (row["Values"], row["Constraints"], row["Bytes to peers"]) == ("3", "1", "1,234")
    assert "No count came from: b." in body.itertext()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent/a.html", "no file can be"), ("a.pdf", "end in .html"), ("in.html", "the input")],
)
def test_a_report_that_cannot_be_written_is_refused_before_the_run(name, cause, tmp_path):
    (tmp_path / "in.html").touch()
    arguments = build_parser().parse_args(["solve", "in.html", "--report", str(tmp_path / name)])
    with pytest.raises(InputError, match=cause):
        Output(arguments, PUBLIC_VIEW, [tmp_path / "in.html"])


def boxes_in(svg):
    """For each tooltip: the left, top, right and bottom of its box."""
    for group in ElementTree.fromstring(svg).iterfind("{*}g"):
        x, y, width, height = (
            float(group.find("{*}rect").get(key)) for key in ("x", "y", "width", "height")
        )
        yield group.find("{*}title").text, (x, y, x + width, y + height)


def test_a_calendar_keeps_meetings_apart_and_in_the_zone_that_is_asked_for():
    spans = {"a": (9, 11), "b": (10, 12), "c": (11, 12), "late": (22, 23.5)}
    solution = {
        name: {"room": None, "attendees": ["design"]}
        | {
            key: f"2027-03-05T{int(hour):02}:{int(hour % 1 * 60):02}:00+00:00"
            for key, hour in zip(("start", "end"), span, strict=True)
        }
        for name, span in spans.items()
    }
    day = date(2027, 3, 5)
    window = Window(timezone="UTC", first_day=day, last_day=day, slot_minutes=30, anchor=time())
    svg = week_calendar(solution, window, "Europe/Berlin")
    titles, boxes = zip(*boxes_in(svg), strict=True)
    assert titles.count("late: 23:00-00:30, design") == len(titles) - 3 == 2
    assert ">Sat 6 Mar<" in svg
    for one, other in combinations(boxes, 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


def test_a_plans_bars_are_as_long_as_its_durations():
    plan = [
        {"time": 2.5, "action": SCRIPT, "duration": 5},
        {"time": 0, "action": "(a)", "duration": 2.5},
    ]
    boxes = dict(boxes_in(plan_chart(plan)))
    first, second = boxes["(a): 0 to 2.5"], boxes[f"{SCRIPT}: 2.5 to 7.5"]
    assert second[0] == pytest.approx(first[2], abs=0.2)
    assert second[2] - second[0] == pytest.approx(2 * (first[2] - first[0]), abs=0.2)
