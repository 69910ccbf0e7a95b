"""What each person's audit says, and the cap on it."""

import json

import pytest

import accord
from accord.cli.main import main

WEEK = """
kind: meetings
window: {{from: 2027-03-01, to: 2027-03-01}}
hours: 09:00-17:00
people:
  ann: {{busy: ["2027-03-01T09:00/13:00"], {ann}}}
  bob: {{busy: ["2027-03-01T{bob}/17:00"]}}
  cat:
  dan:
meetings:
  review: {{duration: 30m, attendees: [ann, bob]}}
  lunch: {{duration: 1h, attendees: [cat, dan]}}
"""
FITS, CLASHES = "13:30", "13:00"


@pytest.fixture
def week(tmp_path):
    def write(bob, ann=""):
        (tmp_path / "week.yaml").write_text(WEEK.format(bob=bob, ann=ann))
        return tmp_path / "week.yaml"

    return write


def solved(path, **options):
    return accord.solve(accord.load(path), transport="sim", **options)


def test_at_answer_a_party_gives_away_the_chosen_time_and_no_more(week):
    result = solved(week(FITS))
    assert result.audit["ann"] == {
        "level": "answer",
        "busy_share": 0,
        "proposed": {
            "review": {"count": 1, "values": ["Mon 01 Mar 13:00"], "to": ["the convener", "bob"]}
        },
        "refused": {},
    }
    assert json.loads(result.to_json())["audit"] == result.audit
    assert list(result.agenda("cat").audit) == ["cat"]


def test_a_refutation_costs_only_those_in_the_conflict(week):
    result = solved(week(CLASHES))
    assert (result.status, result.climbed) == ("infeasible", {"ann": "nogoods", "bob": "nogoods"})
    shares = {party: audit["busy_share"] for party, audit in result.audit.items()}
    assert shares == {"ann": 1, "bob": 1, "cat": 0, "dan": 0}
    assert result.audit["bob"]["refused"]["review"]["to"] == ["ann"]


@pytest.mark.parametrize("cap", [0, 10, 50, 90])
@pytest.mark.parametrize("capped", ["ann", "bob"])
def test_a_cap_holds_even_if_that_costs_the_proof(week, cap, capped):
    path = week(CLASHES)
    path.write_text(path.read_text().replace(f"{capped}: {{", f"{capped}: {{privacy_cap: {cap}%, "))
    result = solved(path, disclose="constraints")
    assert result.status == "unknown"
    assert f"{capped} could say" in result.reason
    assert result.audit[capped]["busy_share"] <= result.audit[capped]["privacy_cap"] == cap / 100


def test_a_cap_costs_no_answer_that_blind_choice_finds(week):
    assert solved(week(FITS, ann="privacy_cap: 0%")).status == "solved"


def test_a_capped_party_can_still_move_a_meeting(week):
    earlier = solved(week(FITS))
    path = week("14:00", ann="privacy_cap: 0%")
    path.write_text(path.read_text().replace("09:00/13:00", "09:00/13:30"))
    result = solved(path, previous=earlier)
    assert (list(result.moved), result.audit["ann"]["busy_share"]) == (["review"], 0)


@pytest.mark.parametrize("text", ["10", "0.1", "101%", "-1%", "[10%]", "nan%"])
def test_a_cap_must_be_a_percentage(week, text):
    with pytest.raises(accord.InputError, match=r"week\.yaml.*privacy cap"):
        accord.load(week(FITS, ann=f"privacy_cap: {text}"))


def test_the_report_shows_the_audit(week, tmp_path):
    report = tmp_path / "report.html"
    main(["solve", str(week(CLASHES)), "--transport", "sim", "--report", str(report)])
    audit = report.read_text().partition('id="audit"')[2].partition("</section>")[0]
    assert "at most 100%" in audit
    assert "(told to ann)" in audit
