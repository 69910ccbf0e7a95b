import csv
import io
import random

import pytest

from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

TEAM = """kind: meetings
timezone: Europe/Berlin
window: {from: 2027-03-01, to: 2027-03-19}
people: {café: , design: , "sales, north": , "editors' desk": }
rooms: {Loft: {equipment: [screen, phone]}, Cellar: }
"""
HEADER = "meeting,duration,attendees\n"
CLEAN = HEADER + 'kickoff,90m,"café, design"\nsync,30m,design\n'
SAME = """meetings:
  kickoff: {duration: 90m, attendees: [café, design]}
  sync: {duration: 30m, attendees: [design]}
"""


@pytest.fixture
def listed(tmp_path):
    def listed(content, team=TEAM, **options):
        paths = [tmp_path / "team.yaml", tmp_path / "list.csv"]
        for path, data in zip(paths, [team, content], strict=True):
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        return load(paths, Options(**options)).meetings

    return listed


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.encode("mac-roman"),
        CLEAN.replace("é", "e\u0301").replace(" ", "\xa0"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        "sep=;\nTITLE;Length;Who\nkickoff;1,5 h;Café, DESIGN\nsync;0:30;design\n",
        "Week 9, draft\n\t\n\tWho\tName\t\tMinutes\n\tcafé; design\tkickoff\t\t90\n\t\t\n"
        "\tdesign;\tsync\t\t30.0\n",
        'Subject;Duration (h);Attendees;Notes\nkickoff;1,5;"café\ndesign";a,b\nsync;.5;design\n',
        "name, duration, attendee 1, attendee 2\nkickoff, 1h30, café, design\nsync, 30 min, design",
    ],
)
def test_a_list_as_people_save_it_reads_like_yaml(listed, read, content):
    assert listed(content) == read(TEAM + SAME).meetings


def test_every_key_has_a_column(listed, read):
    content = """Meeting;Duration;Required;Optional;One of;Room;Equipment;Earliest;Latest;Days;\
Hours;Date;Time;Repeat;Times;After;Min gap;Max gap (min);Priority
a;1h;design;café;"sales, north; editors\u2019 desk";loft;screen, phone;2.3.2027;3/15/2027;\
Tue\u2013Thu;9:00\u201312:00;;;;;;;;2,0
b;1h;design;-;;yes;;;;;;5 Mar 2027;2:30 PM;no;;A;1:00;120;
c;45m;design;;;;;;;;;;9:00;weekly;2;;;;
d;1h;design;;;;;;;;;2027/03/04;;;;a, b;;;
"""
    same = """meetings:
  a: {duration: 1h, attendees: [design], optional: [café], room: Loft, priority: 2,
      one_of: ["sales, north", "editors' desk"], equipment: [screen, phone],
      window: {from: 2027-03-02, to: 2027-03-15, days: tue-thu, hours: 09:00-12:00}}
  b: {duration: 1h, attendees: [design], room: any, start: 2027-03-05T14:30,
      after: {a: {min_gap: 1h, max_gap: 2h}}}
  c: {duration: 45m, attendees: [design], window: {hours: 09:00-09:45}, repeat: {times: 2}}
  d: {duration: 1h, attendees: [design], window: {from: 2027-03-04, to: 2027-03-04}, after: [a, b]}
"""
    assert listed(content) == read(TEAM + same).meetings


def test_a_location_is_a_room_if_there_is_one_of_that_name(listed):
    meetings = listed("name,length,who,location\na,1h,design,loft\nb,1h,design,Harbour\n")
    assert (meetings["a"].rooms, meetings["b"].places) == (("Loft",), ("Harbour",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            HEADER + "a,1.5,design",
            "line 2: in the column 'duration', '1.5' has no unit; write 1.5h",
        ),
        (HEADER + "a,45:00,design", "line 2: in the column 'duration', '45:00' may be hours or"),
        (HEADER + "a,1.30h,design", "write 1h30"),
        (HEADER + '"a\nb",1h,design\n\nc,1h,desing', "line 5: unknown attendee 'desing'"),
        (HEADER + "a,1h,design,café", "line 2: 'café' is in a column with no heading"),
        (HEADER + ",1h,design", "line 2: this row has no name"),
        (HEADER + "a,,design", "line 2: meeting 'a' needs 'duration'"),
        (HEADER + "a,1h,design\na,2h,design", "line 3: meeting 'a' is already in"),
        (HEADER + 'a,1h,"design\nb,1h,design', "line 2: broken CSV"),
        ("a,1h,design\n" + CLEAN, "line 1: this row is above the header"),
        (HEADER, "line 1: there are no meetings below"),
        ("a,1h,design", "no row is a header"),
        ("name,who\na,design", "line 1: the header needs a column 'duration'"),
        ("name,length,who,notes\na,1h,design,café", "line 2: 'café' is in a column that is not"),
        ("name,length,who,optinal\na,1h,design,", "(did you mean 'optional'?)"),
        ("name,length,who,dtae\na,1h,design,", "(did you mean 'date'?)"),
        ("name,title,length,who\na,b,1h,design", "'name' and 'title' both give 'meeting'"),
        ("name,length,who,time zone\na,1h,design,UTC", "in the zone of the meetings file"),
        ("name,length,who,date\na,1h,design,01/02/2027", "write 2027-02-01 or 2027-01-02"),
        ("name,length,who,gap\na,1h,design,1h", "line 2: a gap needs a meeting"),
    ],
)
def test_what_is_unclear_is_refused_with_its_line_and_fix(listed, content, message):
    with pytest.raises(InputError, match=r"list\.csv") as caught:
        listed(content)
    assert message in str(caught.value)


def test_a_column_that_is_passed_over_is_named(listed, caplog):
    assert list(listed("name,length,who,notes,budget\na,1h,design,,3")) == ["a"]
    assert [message.partition(": ")[2] for message in caplog.messages] == [
        "the column 'budget' is ignored"
    ]


@pytest.mark.parametrize("attendee", ["design", "café"])
def test_a_code_page_that_the_names_do_not_prove_must_be_given(listed, attendee):
    content = f"{HEADER}crème,1h,{attendee}\n".encode("cp1252")
    with pytest.raises(InputError, match=r"line 2: .* --encoding windows-1252 reads 'crème'"):
        listed(content)
    assert list(listed(content, encoding="windows-1252")) == ["crème"]
    assert list(listed(content, encoding="windows-1250")) == ["crčme"]


def test_names_prove_a_code_page_if_all_that_spell_them_agree_on_the_rest(listed):
    assert list(listed(f"{HEADER}Größe,1h,café".encode("cp1252"))) == ["Größe"]
    team = TEAM.replace("café", "Łódź")
    assert list(listed(f"{HEADER}część,1h,Łódź".encode("cp1250"), team)) == ["część"]


def test_a_list_may_be_named_in_the_file_and_changed_by_events(read, tmp_path):
    (tmp_path / "list.csv").write_text(CLEAN)
    scenario = read(TEAM + "meetings: list.csv\nevents: [{remove: {meetings: sync}}]")
    assert scenario.meetings == read(TEAM + SAME).meetings
    assert list(scenario.events[0].scenario.meetings) == ["kickoff"]


def test_a_list_adds_to_the_files_own_meetings_and_needs_such_a_file(listed, refusal):
    assert list(listed(HEADER + "more,1h,design", TEAM + SAME)) == ["kickoff", "sync", "more"]
    with pytest.raises(InputError, match=r"'kickoff' is already in .*team\.yaml, line 7"):
        listed(CLEAN, TEAM + SAME)
    assert "needs a file with the window and the people" in refusal(CLEAN, "list.csv")


def test_any_title_survives_any_dialect(listed):
    rng = random.Random(5)
    for _ in range(150):
        middles = ("".join(rng.choices(',;\t\n|" é=7', k=5)) for _ in range(3))
        titles = {f"x{middle}y": rng.randint(1, 500) for middle in middles}
        rows = [["Meeting", "Minutes", "Attendees"], *([*row, "café"] for row in titles.items())]
        order, stream = rng.sample(range(3), 3), io.StringIO()
        writer = csv.writer(stream, delimiter=rng.choice(",;\t"), quoting=rng.choice([0, 1, 2]))
        writer.writerows([row[i] for i in order] for row in rows)
        meetings = listed(stream.getvalue().encode(rng.choice(["utf-8", "utf-16"])))
        assert {name: meeting.minutes for name, meeting in meetings.items()} == titles
