"""The observers of the leak benchmark, on small generated weeks."""

import sys

import pytest

from accord.core.settings import Settings
from accord.scenarios.generating import Sampler
from accord.scenarios.kinds.meetings.generator import meetings

from support.commands import ROOT

sys.path.append(str(ROOT / "benchmarks"))

from observers.headers import telling_lengths
from observers.parties import views
from observers.recording import simulate
from observers.scores import exposure, score, understated
from observers.week import Week


@pytest.fixture(params=range(2))
def week(request, tmp_path):
    path = tmp_path / "week.yaml"
    path.write_text("\n".join(meetings(Sampler(request.param), people=10, meetings=24)))
    return Week(path)


def observe(week, **options):
    recording = simulate(week.subproblems.values(), Settings(is_repeatable=True), **options)
    scores = {observer: score(week, each) for observer, each in views(week, recording).items()}
    assert recording.answer
    assert not any(each.errors for each in scores.values())
    assert not understated(recording, exposure(scores.values()))
    return recording, scores


def test_a_default_run_shows_little_more_than_its_answer(week):
    recording, scores = observe(week)
    assert {audit.level for audit in recording.audits.values()} == {"answer"}
    assert not telling_lengths(recording)
    for each in scores.values():
        assert each.busy.messages <= 0.05
        assert 0 < each.known.answer <= each.known.messages <= each.known.answer + 0.08


def test_the_same_observers_read_most_calendars_at_the_level_domains(week):
    _, scores = observe(week, floor="domains")
    for observer in ("colleague", "broker", "all three"):
        assert scores[observer].busy.messages >= 0.6
        assert scores[observer].busy.answer == 0
