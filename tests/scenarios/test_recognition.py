"""A file's format follows from what it says, however that is written."""

import json
import re

import pytest
import yaml

from accord.core.errors import InputError
from accord.scenarios.reading import document

from support.dcops import assert_means
from support.samples import SAMPLES, Sample

DOCUMENTS = ["meetings", "constraints", "schedule", "robots", "flexible-plan", "pydcop"]
LOOKALIKES = [
    *("kind: meetings", "domains: x", "distribution: x", "{", "<instance>", "(define (domain d))"),
    *("NumberOfMeetings = 2", "p edge 2 1", "type octile", "PRECEDENCE RELATIONS:", "3 3", "3 3 1"),
]


def dumped(text, **style):
    return yaml.safe_dump(as_json(text), default_flow_style=True, sort_keys=False, **style)


def as_json(text):
    def data(node):
        if isinstance(node.content, dict):
            return {word: data(entry.value) for word, entry in node.content.items()}
        if isinstance(node.content, list):
            return list(map(data, node.content))
        is_bare = node.plain and re.fullmatch(r"-?(0|[1-9][0-9]*)|true|false", node.content)
        return None if node.is_null else json.loads(node.content) if is_bare else node.content

    return data(document.read_documents(document.TextFile("", text)).only_root())


def indented(text):
    return re.sub(r"(?m)^", "  ", text)


WRITINGS = {
    "flow style": dumped,
    "flow style on one line": lambda text: dumped(text, width=10**6),
    "flow style after a marker": lambda text: f"# note\n--- {dumped(text)}...\n",
    "JSON": lambda text: json.dumps(as_json(text)),
    "JSON with tabs": lambda text: json.dumps(as_json(text), indent="\t"),
    "quoted keys": lambda text: re.sub(r"(?m)^(\w+):", r'"\1" :', text),
    "explicit keys": lambda text: re.sub(r"(?m)^(kind|domains|distribution):", r"? \1\n:", text),
    "anchored keys": lambda text: re.sub(r"(?m)^(\w+):", r"&top-\1 \1:", text),
    "a directive and markers": lambda text: f"%YAML 1.1\n---\n{text}\n...\n---\n",
    "indented": indented,
    "merged": lambda text: f"<<:\n{indented(text)}",
    "comments": lambda text: "".join(f"# {line}\n" for line in LOOKALIKES) + text,
}


def without_suffixes(files):
    return Sample({f"input{i}": text for i, text in enumerate(files)})


@pytest.mark.parametrize("name", DOCUMENTS)
def test_how_a_document_is_written_changes_nothing(name, tmp_path):
    texts = SAMPLES[name].files.values()
    plain = without_suffixes(texts).load(tmp_path).agent_inputs()
    for writing, write in WRITINGS.items():
        assert without_suffixes(map(write, texts)).load(tmp_path).agent_inputs() == plain, writing


PYDCOP = """{objective: min, domains: {d: {values: [0, 1]}}, variables: {x: {domain: d}},
  constraints: {c: {type: extensional, variables: x, values: {3: "0", 5: "1"}}}, name: "a
LINE
"}"""
SCHEDULE = """{jobs: {j: [{duration: 2}]}, $schema: "a
LINE
", kind: schedule}"""


@pytest.mark.parametrize("line", LOOKALIKES)
def test_text_inside_a_document_is_no_sign_of_another_format(read, line):
    assert_means(read(PYDCOP.replace("LINE", line), "input"), lambda x: [3, 5][x])
    assert read(SCHEDULE.replace("LINE", line), "input").public_view().kind == "schedule"


def test_names_may_be_the_keys_that_tell_formats_apart(read):
    jobs = "kind: schedule\njobs: {\ndomains: [{duration: 1}],\ndistribution: [{duration: 1}]}"
    assert [job.name for job in read(jobs).problem.jobs] == ["domains", "distribution"]
    costs = "objective: min\ndomains: {\nkind: {values: [4]}}\nvariables: {\nkind: {domain: kind}}"
    assert list(read(costs).problem.variables) == ["kind"]


@pytest.mark.parametrize(
    ("name", "remark"),
    [
        ("jobshop", "distribution: uniform\n"),
        ("fjsp", "# kind: flexible\n"),
        ("dimacs", "c kind: random\nc domains: 3\n"),
        ("psplib", "distribution: j30\n"),
        ("pddl", ";; kind: logistics\n"),
        ("xcsp", "<!--\nkind: meetings\n{\n--><!-- domains: 2 -->"),
    ],
)
def test_a_remark_does_not_make_a_document_of_another_format(name, remark, tmp_path):
    texts = [re.sub(r"<\?xml.*\n", "", text) for text in SAMPLES[name].files.values()]
    plain = without_suffixes(texts).load(tmp_path).agent_inputs()
    assert without_suffixes(remark + text for text in texts).load(tmp_path).agent_inputs() == plain


@pytest.mark.parametrize("name", ["schedule", "pydcop"])
def test_a_file_is_parsed_once(name, tmp_path, monkeypatch):
    parsed, parse = [], yaml.parse
    monkeypatch.setattr(yaml, "parse", lambda text, by: parsed.append(text) or parse(text, by))
    SAMPLES[name].load(tmp_path)
    assert sorted(parsed) == sorted(SAMPLES[name].files.values())


def test_a_broken_document_is_blamed_for_what_is_wrong_with_it(refusal, tmp_path):
    assert "input, line 2: broken YAML" in refusal("{objective: min,\ndomains: [}", "input")
    assert "broken YAML" in refusal("kind: robots\nmap: [\n3 3\n", "input")
    with pytest.raises(InputError, match=r"input1, line \d: broken YAML"):
        without_suffixes([PYDCOP, "{distribution: {a: [x}}"]).load(tmp_path)


def test_a_key_may_repeat_only_as_the_cost_in_a_table(read, refusal):
    table = '"values": {"3": "0", "5": "1", "3": "1"}'
    text = (
        '{"objective": "min", "domains": {"d": {"values": [0, 1]}},\n'
        '"variables": {"x": {"domain": "d"}},\n'
        f'"constraints": {{"c": {{"type": "extensional", "variables": "x", {table}}}}}}}'
    )
    assert_means(read(text), lambda x: 3)
    twice = text.replace('"domain": "d"', '"domain": "d", "domain": "d"')
    assert "line 2: duplicate key 'domain'" in refusal(twice)
    native = "kind: constraints\nconstraints: {c: {values: {3: a, 3: b}}}"
    assert "line 2: duplicate key '3'" in refusal(native)


def test_the_numbers_of_json_are_numbers(read):
    values = {"9007199254740993": "1e-07", ".inf": "1e+22", "Infinity": "5"}
    data = {
        "objective": "min",
        "domains": {"d": {"values": [1e-07, 1e22, 5]}},
        "variables": {"x": {"domain": "d"}},
        "constraints": {"c": {"type": "extensional", "variables": ["x"], "values": values}},
    }
    scenario = read(json.dumps(data))
    assert scenario.objective({"x": 1e-07}, None) == 9007199254740993
    for forbidden in (1e22, 5):
        assert "forbids" in scenario.violations({"x": forbidden}, None)[0]
