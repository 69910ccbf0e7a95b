"""Reading from and writing to a real Radicale server, as an independent client sees it."""

import json
import signal

import pytest
import yaml

import accord
from accord.agents.runtime.folders import remote_data
from accord.agents.runtime.folders.agent import FolderAgent
from accord.cli.main import main
from accord.core.settings import Settings
from accord.scenarios.stored import checksum

from support import commands
from support.brokers import Mosquitto, wait_until
from support.calendars import calendar, event
from support.parties import Swarm, await_log, split
from support.servers import Radicale, Web

PASSWORDS = {"design": "d-pass-91c4", "sales": "s-päss-5e07"}
MEETINGS = {
    "kickoff": {"duration": "1h", "attendees": ["design", "sales"], "window": {"to": "2027-03-01"}},
    "retro": {"duration": "1h", "attendees": ["design", "sales"], "start": "2027-03-05T10:00"},
    "standup": {
        "duration": "1h",
        "attendees": "sales",
        "repeat": "daily",
        "window": {"hours": "12-13"},
    },
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Radicale(tmp_path_factory.mktemp("radicale"), PASSWORDS) as radicale:
        yield radicale


def engage(target, title, start, *more):
    lines = f"UID:{title}|DTSTAMP:20270101T000000Z|DTSTART:{start}00Z|DURATION:PT1H"
    text = event(lines, *more).replace("Secret title", title)
    target.put(title, calendar("VERSION:2.0|PRODID:test", text))


@pytest.fixture
def calendars(server):
    """On Monday, both are free only from 11 to 12 and from 13 to 14."""
    design, sales = server.calendar("design", "Work"), server.calendar("sales", "Work")
    home = server.calendar("sales", "Home")
    engage(design, "dentist", "20270301T0900")
    engage(home, "school run", "20200106T1000", "RRULE:FREQ=WEEKLY")
    engage(
        sales, "declined", "20270301T1100", "ATTENDEE;PARTSTAT=DECLINED:mailto:SALES@example.org"
    )
    engage(design, "lunch", "20270301T1300")
    yield {"design": design, "sales": sales, "home": home}
    for each in (design, sales, home):
        each.remove()


@pytest.fixture
def week(server, calendars, tmp_path, monkeypatch):
    monkeypatch.setenv("DESIGN_PASSWORD", PASSWORDS["design"])
    (tmp_path / "password").write_text(PASSWORDS["sales"] + "\n")
    design = {"caldav": f"{server.url}design/work", "password_env": "DESIGN_PASSWORD"}
    sales = {
        "caldav": f"{server.url}.well-known/caldav",
        "password_file": "password",
        "write_to": "work",
    }

    def week(without=None, **settings):
        document = {
            "kind": "meetings",
            "title": "Launch",
            "window": {"from": "2027-03-01", "to": "2027-03-05"},
            "hours": "9-14",
            "slot": "1h",
            "people": {
                name: {"email": f"{name}@example.org", "calendar": own | {"username": name}}
                for name, own in {"design": design, "sales": sales}.items()
            },
            "meetings": {name: terms for name, terms in MEETINGS.items() if name != without},
        }
        stated = {key: value for key, value in (document | settings).items() if value}
        (tmp_path / "week.json").write_text(json.dumps(stated))
        return tmp_path / "week.json"

    return week


def starts(target):
    return {
        title: [f"{each:%d %H}" for each in (e.getrruleset() or [e.dtstart.value])[:9]]
        for title, e in target.events().items()
    }


def shown(calendars):
    return {name: starts(calendars[name]) for name in ("design", "sales")}


def texts(calendars):
    return {name: each.texts() for name, each in calendars.items()}


STANDUP = {"standup": [f"0{day} 12" for day in range(1, 6)]}
BOOKED = {
    "design": {"dentist": ["01 09"], "lunch": ["01 13"], "kickoff": ["01 11"], "retro": ["05 10"]},
    "sales": {"declined": ["01 11"], "kickoff": ["01 11"], "retro": ["05 10"], **STANDUP},
}
REBOOKED = {
    "design": {"dentist": ["01 09"], "lunch": ["01 11"], "kickoff": ["01 13"]},
    "sales": {"declined": ["01 11"], "kickoff": ["01 13"], **STANDUP},
}


def assert_no_password(*texts):
    assert not any(password in text for password in PASSWORDS.values() for text in texts)


def test_a_week_is_read_booked_written_moved_and_cancelled(week, calendars, tmp_path):
    def solve(problem, *options):
        done = commands.accord("solve", problem, "--write-calendar", "--out", result, *options)
        assert done.returncode == 0, done.stderr
        assert_no_password(done.stdout, done.stderr, result.read_text())
        return done

    result, foreign = tmp_path / "result.json", texts(calendars)
    solve(week())
    assert shown(calendars) == BOOKED
    written = texts(calendars)
    assert all(foreign[name].items() <= written[name].items() for name in foreign)

    assert solve(week()).stderr.count("nothing to change") == 2
    assert texts(calendars) == written

    before = calendars["sales"].events()
    engage(calendars["design"], "lunch", "20270301T1100")
    done = solve(week(without="retro"), "--previous", result)
    assert "calendar of 'sales', 'Work': changed kickoff, removed retro" in done.stderr
    assert shown(calendars) == REBOOKED
    after = calendars["sales"].events()
    assert after["kickoff"].uid.value == before["kickoff"].uid.value
    assert int(after["kickoff"].sequence.value) > int(before["kickoff"].sequence.value)
    assert after["standup"].serialize() == before["standup"].serialize()
    assert calendars["home"].texts() == foreign["home"]


def test_each_agent_keeps_its_own_calendar_in_step(mosquitto_program, week, calendars, tmp_path):
    folder = split(tmp_path / "swarm", week())
    stored = {p.relative_to(folder): p.read_text() for p in folder.rglob("*") if p.is_file()}
    assert_no_password(
        *(text for path, text in stored.items() if path.parts[:2] != ("agents", "sales"))
    )
    assert [path.parts[0] for path, text in stored.items() if "127.0.0.1" in text] == ["agents"] * 2
    services = yaml.safe_load((folder / "docker-compose.yml").read_text())["services"]
    assert [name for name, s in services.items() if "networks" in s] == [
        "agent-design",
        "agent-sales",
    ]
    assert services["agent-design"]["environment"] == ["DESIGN_PASSWORD"]

    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        traffic = swarm.subscribe(broker)
        swarm.other_agents("--write-calendar")
        convener = swarm.convener("--stay")
        for agent in swarm.agents.values():
            await_log(agent, "added kickoff")
        assert shown(calendars) == BOOKED
        engage(calendars["design"], "lunch", "20270301T1100")
        assert main(["change", str(folder), str(week(without="retro"))]) == 0
        wait_until(lambda: shown(calendars) == REBOOKED)
        alone = week(meetings={"standup": MEETINGS["standup"]})
        assert main(["change", str(folder), str(alone)]) == 0
        wait_until(
            lambda: "kickoff" not in {*starts(calendars["design"]), *starts(calendars["sales"])}
        )
        assert starts(calendars["design"]).keys() == {"dentist", "lunch"}
        convener.send_signal(signal.SIGINT)
        assert '"cancelled": ["retro"]' in commands.finished(convener).stdout
        assert [commands.finished(each).returncode for each in swarm.agents.values()] == [0, 0]
    heard = b"".join(payload for _, payload in traffic.heard).decode(errors="replace")
    assert "kickoff" in heard
    assert not any(word in heard for word in (*PASSWORDS.values(), "127.0.0.1", "dentist"))


def test_only_events_that_accord_made_for_this_file_are_touched(week, calendars):
    def solve(**terms):
        return accord.solve(accord.load(week(**terms)), transport="sim")

    solve().write_calendars()
    design, sales, home = calendars.values()
    retro = design.events()["retro"]
    text = next(each for each in design.texts().values() if "SUMMARY:retro" in each)
    design.put("copy", text.replace(retro.uid.value, "copy").replace(":retro", ":my copy"))
    other = {"audit": {"duration": "1h", "attendees": "design", "start": "2027-03-04T09:00"}}
    solve(title="Another", meetings=other).write_calendars()
    # One party files a meeting in another calendar, with a note.
    kickoff = sales.events()["kickoff"].uid.value
    text = next(each for each in sales.texts().values() if "SUMMARY:kickoff" in each)
    home.put("moved", text.replace("SUMMARY", "DESCRIPTION:bring cake\nLOCATION:online\nSUMMARY"))
    sales.delete(kickoff)

    engage(design, "lunch", "20270301T1100")
    result = solve(without="retro")
    result.agenda("sales").write_calendars()
    assert "retro" in starts(design)
    result.write_calendars()
    assert starts(design) == REBOOKED["design"] | {"my copy": ["05 10"], "audit": ["04 09"]}
    assert (starts(home)["kickoff"], "kickoff" in starts(sales)) == (["01 13"], False)
    kept = home.events()["kickoff"]
    assert (kept.description.value, kept.location.value) == ("bring cake", "online")


def test_solving_again_starts_from_what_was_written(week, calendars, capsys):
    free = {"duration": "1h", "attendees": "design", "optional": "sales", "room": "any"}
    rooms = {"attic; east": {}, "cellar": {}}
    command = ["solve", "--write-calendar", "--transport", "sim", "--json"]
    problem = str(week(meetings=dict.fromkeys("xyz", free), rooms=rooms))
    assert main([*command, problem]) == 0
    written = texts(calendars)
    capsys.readouterr()
    assert main([*command, problem, "--seed", "5"]) == 0
    assert (json.loads(capsys.readouterr().out)["moved"], texts(calendars)) == ({}, written)
    assert main([*command, str(week(meetings=dict.fromkeys("xyz", free), rooms={"loft": {}}))]) == 0
    assert calendars["design"].events()["x"].location.value == "loft"


def test_what_cannot_be_read_or_written_is_an_error(week, calendars, monkeypatch, capsys):
    assert main(["solve", str(week(title=None)), "--write-calendar", "--transport", "sim"]) == 2
    assert "needs a 'title' or an 'id'" in capsys.readouterr().err
    result = accord.solve(accord.load(week()), transport="sim")
    monkeypatch.setenv("DESIGN_PASSWORD", "wrong")
    with pytest.raises(
        accord.RunError, match=r"cannot write to the CalDAV calendar of 'design'.*401"
    ):
        result.write_calendars()
    assert starts(calendars["sales"]) == BOOKED["sales"]
    with pytest.raises(accord.InputError, match="the right 'username' and password"):
        accord.solve(accord.load(week()), transport="sim")


def test_a_session_fetches_anew_for_each_question(week, calendars):
    with accord.Session(accord.load(week()), transport="sim") as session:
        assert session.solve().assignment["kickoff"][11:13] == "11"
        engage(calendars["design"], "lunch", "20270301T1100")
        assert session.solve().assignment["kickoff"][11:13] == "13"


def test_a_running_agent_follows_its_link_and_outlasts_a_failure(
    week, tmp_path, monkeypatch, caplog
):
    early, late = (
        calendar(event(f"DTSTART:20270301T{h}0000Z|DURATION:PT1H")).encode() for h in (10, 11)
    )
    monkeypatch.setattr(remote_data, "REFRESH_SECONDS", 0)
    caplog.set_level("INFO", "accord")
    with Web(early, (404, {}), late) as web:
        folder = split(
            tmp_path / "swarm", week(people={"design": {"calendar": web.url}, "sales": {}})
        )
        agent = FolderAgent(folder / "agents/design", Settings(), None, print)
        wait_until(lambda: (agent.step(agent.wake_at + 1), "reloaded" in caplog.text)[1])
    assert "answered 404 (Not Found); keeping the earlier data" in caplog.text


@pytest.mark.parametrize("remote", [{"link": "URL"}, {"caldav": "URL"}, {"link_env": "HOME"}])
def test_an_invitation_cannot_make_an_agent_fetch(remote, week, tmp_path, capsys):
    terms = week(people={"design": {}, "sales": {}})
    assert main(["invite", str(terms), "--out", str(tmp_path / "swarm")]) == 0
    path = tmp_path / "swarm/invitations/design.json"
    joining = ["join", str(path), "--out", str(tmp_path / "design")]
    with Web(calendar(event("DTSTART:20270301T090000Z|DURATION:PT1H")).encode()) as web:
        honest = path.read_text()
        fields = json.loads(honest)
        remotes = json.loads(json.dumps([remote]).replace("URL", web.url))
        fields["terms"]["usual"]["person"]["remotes"] = remotes
        path.write_text(json.dumps(fields | {"checksum": checksum(fields["terms"])}))
        assert main(joining) == 2
        assert "can name neither a calendar" in capsys.readouterr().err
        assert web.requests == []

        path.write_text(honest)
        assert main([*joining, "--data", f"{web.url}/own"]) == 0
        assert main(["busy", str(tmp_path / "design")]) == 0
    assert "Mon 01 Mar 09:00-10:00" in capsys.readouterr().out
