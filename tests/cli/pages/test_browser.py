"""The live page, the replay and the report in Chromium."""

import pytest

from accord.cli.pages.server import serving
from accord.cli.watch.sources import Replay

from support.brokers import Mosquitto
from support.browser import chromium
from support.commands import finished
from support.parties import Swarm, await_log, split
from support.watching import IMAGE, MARKED_UP_WEEK, SCRIPT

FITS = "document.documentElement.scrollWidth <= innerWidth"


@pytest.fixture
def tab():
    with chromium() as opened:
        yield opened


@pytest.fixture
def swarm(mosquitto_program, tmp_path):
    (tmp_path / "week.yaml").write_text(MARKED_UP_WEEK)
    folder = split(tmp_path / "swarm", tmp_path / "week.yaml", "--disclose", "nogoods")
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as parties:
        yield parties


def assert_shows_the_meeting_as_text(tab):
    tab.shows(".answer svg title", f"{SCRIPT}: 11:00-12:00")
    assert SCRIPT in tab.texts(".answer svg text")
    assert tab.texts("body script, img") == tab.complaints == []
    tab.resize(360)
    assert tab.value(FITS)


def test_a_run_is_seen_live_then_in_its_report_and_then_replayed(tab, swarm, tmp_path):
    recording, report = tmp_path / "run.rec", tmp_path / "run.html"
    watcher = swarm.start("watch", swarm.folder, "--web", "--record", recording)
    await_log(watcher, "connected")
    tab.open(watcher.stdout.readline().split()[-1])
    assert "No message has crossed" in tab.value("document.body.innerText")

    convener = swarm.convener("--report", report)
    swarm.agent("design")
    tab.shows(".node.waiting", "design")
    tab.shows("#troubles", f"{IMAGE} has not appeared")
    swarm.other_agents()
    assert finished(convener).returncode == 0
    tab.shows("#legend", "2 done")
    tab.shows("#nogoods", f"nothing works when {SCRIPT} is ")
    assert (tab.texts("#activity"), tab.texts("#troubles li")) == (["solved"], [])
    assert tab.texts("#agents th") == ["design", IMAGE]
    assert len(tab.texts(".links path")) == 1
    assert_shows_the_meeting_as_text(tab)
    watcher.kill()
    tab.shows("#activity", "disconnected")

    tab.open(report.as_uri())
    tab.complaints[:] = [each for each in tab.complaints if "net::ERR_" not in str(each)]
    assert tab.texts("#disclosed tbody th") == ["design", IMAGE]
    assert tab.value("getComputedStyle(document.querySelector('header')).position") == "sticky"
    assert_shows_the_meeting_as_text(tab)

    with serving(Replay(recording).state, 0) as url:
        tab.open(url)
        assert_shows_the_meeting_as_text(tab)
        tab.value("slider.value = 0; slider.dispatchEvent(new Event('input'))")
        tab.shows("#activity", "gathering")
        assert tab.texts(".answer svg") == []
        tab.value("slider.value = slider.max - 4; slider.dispatchEvent(new Event('input'))")
        tab.value("play.click()")
        tab.until("slider.value === slider.max && play.textContent === 'Play'")
        tab.shows("#legend", "2 done")
