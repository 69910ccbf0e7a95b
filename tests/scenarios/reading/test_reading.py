import json

import pytest
import yaml

from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.reading import document
from accord.scenarios.reading.text import SIZE_LIMIT
from accord.scenarios.scenario import Options

WEEK = """kind: meetings
window: {from: 2027-03-01, to: 2027-03-01}
people:
  café:
meetings:
  lunch: {duration: 1h, attendees: [café]}
"""
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60))


@pytest.fixture(params=["compiled", "pure"])
def _either_parser(request, monkeypatch):
    if request.param == "pure":
        monkeypatch.setattr(document, "_PARSER", yaml.BaseLoader)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(read, encoding, newline):
    assert read(WEEK.replace("\n", newline).encode(encoding)) == read(WEEK)


@pytest.mark.usefixtures("_either_parser")
def test_names_keep_their_spelling(read):
    names = ["007", "7", "no", "null", "9:30", "1.50", "2027-03-01"]
    text = WEEK.replace("  café:", "\n".join(f"  {name}:" for name in names))
    assert list(read(text.replace("café", " , ".join(names))).public_view().agents) == names


@pytest.mark.usefixtures("_either_parser")
def test_json_with_tabs_and_escaped_emoji_reads_like_yaml(read):
    data = yaml.load(WEEK.replace("  café:", "  café: {}"), yaml.BaseLoader)
    text = "\t" + json.dumps(data, indent="\t").replace("lunch", r"\ud83c\udf5c")
    assert read(text, "input") == read(WEEK.replace("lunch", "🍜"))


def test_anchors_and_merges_share_values(read):
    people = "  a: &early {hours: 6-12, days: sat}\n  café: {<<: *early, days: sun}"
    person = read(WEEK.replace("  café:", people)).people["café"]
    assert (person.hours, person.days) == (("06:00", "12:00"), ("sun",))


def test_format_stands_in_for_kind_and_version_one_is_accepted(read):
    assert read(WEEK.replace("kind: meetings", "version: 1"), format="meetings") == read(WEEK)


@pytest.mark.usefixtures("_either_parser")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WEEK.encode("cp1252"), "line 4: byte 0xE9 is not UTF-8"),
        (b"\x7fELF\2\1\1\0\0\0", ": this is a binary file"),
        (" \n", ": the file is empty"),
        ("# nothing\n---\n", ": the file is empty"),
        ("a: 1\nb: \x1b\n", "line 2: control character U+001B"),
        ("a: [1,\nb: 2\n", "line 2: broken YAML"),
        ("a:\n\tb: 1\n", "indent with spaces, not tabs"),
        ('a: "\\ud800"', "line 1: "),
        ('a: "\\UFFFFFFFF"', ": broken YAML"),
        ('{"a":\n"\\ud800"}', "line 2: '\\ud800' holds half a Unicode character"),
        ("a: 1\nb: 2\na: 3\n", "line 3: duplicate key 'a', first on line 1"),
        ('{"a": 1,\n"a": 2}', "line 2: duplicate key 'a'"),
        ("[a]: 1", "line 1: a key must be text, but is a list"),
        ("a: 1\n---\nb: 2\n", "line 3: a second document"),
        ("a: !!python/name:id ''", "line 1: YAML tags such as '!!python/name:id'"),
        ("a: &a [*a]", "line 1: alias *a follows no complete anchor"),
        ("<<: 3", "line 1: what << merges must be a mapping"),
        pytest.param(BOMB, "more values than the limit of 1,000,000", id="aliases"),
        pytest.param("- " * 10**5, "line 1: nested deeper than the limit of 50", id="deep YAML"),
        pytest.param("[" * 51 + "]" * 51, "nested deeper than the limit of 50", id="deep JSON"),
        ("- a\n", "line 1: the file must be a mapping, but is a list"),
        ("a: \u201cb: c\u201d\n", "line 1: the typographic quote in '\u201cb' is not closed"),
        ("a: [\u201cb, c\u201d]\n", "use straight quotes"),
        ('{"a": 1\n// note\n"b": 2}', "// does not start a comment"),
        (
            "window: 1\n",
            "line 1: the file needs 'kind', which is meetings, constraints, schedule, robots or"
            " flexible-plan",
        ),
        ("a: 1\nknid: meetings\n", "line 2: unknown key 'knid' (did you mean 'kind'?)"),
        ("kind: meeting\n", "line 1: unknown kind 'meeting' (did you mean 'meetings'?)"),
        ("kind: new\nversion: 2\n", "line 2: the file has version 2, and this release reads 1"),
        ("version: one\n", "line 1: version must be an integer, but is 'one'"),
    ],
)
def test_a_bad_document_is_refused_with_its_place_and_cause(refusal, content, message):
    refused = refusal(content)
    assert "input.yaml" in refused
    assert message in refused


def test_what_is_not_a_readable_file_is_named(refusal, tmp_path):
    assert refusal(tmp_path).endswith("this is a directory, not a file")
    assert refusal(tmp_path / "absent").endswith("absent: no such file")
    assert "larger than the limit of 16 MiB" in refusal(b"#" * (SIZE_LIMIT + 1))
    assert "cannot be read" in refusal(tmp_path / "input.yaml" / "below")
    assert "the format is not recognised" in refusal("Dear all,\n", "letter.txt")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colors": 3}, "--colors does not apply to the meetings format"),
        ({"agents": 0}, "--agents does not apply"),
        ({"format": "dimac"}, "unknown format 'dimac' (did you mean 'dimacs'?)"),
        ({"format": "constraints"}, "kind is meetings, but --format says constraints"),
        ({"format": "dimacs"}, "line 1: expected 'p edge VERTICES EDGES'"),
    ],
)
def test_options_must_suit_the_file(refusal, options, message):
    assert message in refusal(WEEK, **options)


def test_a_second_file_is_not_ignored(examples):
    with pytest.raises(InputError, match="one file, but 2"):
        load([examples / "team-week.yaml", examples / "overbooked.yaml"], Options())


@pytest.mark.parametrize(
    "typed",
    [
        WEEK.replace(" ", "\xa0"),
        WEEK.replace("[café]", "[cafe\u0301\u200b]"),
        WEEK.replace("1h", "\u201c1H\u201d").replace("lunch", "\u2018lunch\u2019"),
        WEEK.replace("-", "\u2013"),
        WEEK.replace("kind: meetings", "KIND: Meetings").replace("duration", "Duration"),
    ],
)
def test_what_a_word_processor_makes_of_a_file_changes_nothing(read, typed):
    assert read(typed) == read(WEEK)


def test_keys_in_another_case_are_neither_lost_nor_doubled(read, refusal):
    assert len(read(WEEK + "Events: [{Set: {meetings: {lunch: {duration: 2h}}}}]").events) == 1
    assert "line 7: duplicate key 'Window', first on line 2" in refusal(WEEK + "Window: {}")


def test_a_code_page_applies_only_to_files_that_are_not_unicode(read, refusal):
    for saved in ("cp1252", "utf-8", "utf-16"):
        assert read(WEEK.encode(saved), encoding="windows-1252") == read(WEEK)
    for name in ("klingon", "hex", "unicode_escape", "utf-16"):
        assert "is not a code page" in refusal(WEEK, encoding=name)
