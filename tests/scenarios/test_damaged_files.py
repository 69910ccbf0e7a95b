"""Every reader takes files however they were saved, and names what is wrong with damaged ones."""

import json
import random
import re
from contextlib import suppress

import pytest

import accord
from accord.agents.runtime.folders.folder import read_agent, read_convener
from accord.agents.runtime.nodes.agent_node import AgentNode
from accord.cli.swarm.changing import Change
from accord.cli.swarm.splitting import split
from accord.core.errors import InputError
from accord.core.settings import Settings
from accord.scenarios.registry import format_names
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.verifying import read_results, violations

from support.damage import garbled, mangled, words_in
from support.samples import SAMPLES
from support.soak import SOAK, sized

SAVINGS = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 from Windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "carriage returns": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "no last line end": str.rstrip,
}
# Where names keep their case, these are the format's own words.
KEYWORDS = {
    ".yaml": r"\b(kind|window|duration|attendees|variables|start|when|domains?):|objective: .*",
    ".csv": r"\A.*",
    ".xml": r"\b(true|false)\b",
    ".scen": "version",
    ".map": r"\A(.*\n){4}",
    ".pddl": r"[:?][\w-]+|\b(define|and|not|increase)\b",
}


def agent_inputs_of(scenario):
    states = [scenario, *(event.scenario for event in scenario.events)]
    return [agent_input for state in states for agent_input in state.agent_inputs()]


def meaning(scenario):
    """Only an agent opens its own files, so those show in its subproblem alone."""
    return [
        (agent_input, agent_input.own_files and agent_input.build().subjects)
        for agent_input in agent_inputs_of(scenario)
    ]


def test_every_format_has_a_sample():
    assert SAMPLES.keys() >= set(format_names())


@pytest.mark.parametrize("name", SAMPLES)
def test_how_a_file_was_saved_or_its_keywords_are_typed_changes_nothing(name, tmp_path):
    sample = SAMPLES[name]
    clean = meaning(sample.load(tmp_path))
    for saving, save in SAVINGS.items():
        saved = {file: save(text) for file, text in sample.files.items()}
        assert meaning(sample.load(tmp_path, **saved)) == clean, saving
    shouted = {
        file: re.sub(KEYWORDS.get(file[file.index(".") :], ".+"), lambda m: m[0].upper(), text)
        for file, text in sample.files.items()
    }
    assert meaning(sample.load(tmp_path, **shouted)) == clean


def refusal_of_damage(sample, seed, folder):
    rng = random.Random(seed)
    file = rng.choice(list(sample.files))
    text = mangled(rng, re.sub(r"(?m)^[#;] .*\n", "", sample.files[file]))
    try:
        scenario = sample.load(folder, **{file: text})
        scenario.public_view()
        for agent_input in agent_inputs_of(scenario):
            agent_input.build()
    except InputError as error:
        return str(error)
    return None


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_problem_is_read_or_refused_by_name(name, tmp_path):
    outcomes = [
        refusal_of_damage(SAMPLES[name], seed, tmp_path)
        for seed in range(sized(12, soak=25 * SOAK))
    ]
    refusals = list(filter(None, outcomes))
    assert refusals
    assert [each for each in refusals if not (str(tmp_path) in each and each.isprintable())] == []


def test_an_agent_whose_file_names_are_not_unicode_is_refused(tmp_path):
    files = SAMPLES["factored pddl"].files
    renamed = {name.replace("baker", "b\udce4ker"): text for name, text in files.items()}
    with pytest.raises(InputError, match="is not plain UTF-8 text"):
        SAMPLES["factored pddl"]._replace(files=renamed).load(tmp_path)


def answer_to(scenario):
    problem = accord.Problem()
    problem._scenario = scenario
    return accord.solve(problem, transport="sim", patience=0.001)


def faults_of_damage(scenario, result, seed, path):
    """Takes a damaged result as `accord check` does, and as `--previous` does."""
    rng, data = random.Random(seed), json.loads(result.to_json())
    key = rng.choice([*data, *["assignment", "solution"] * 6])
    path.write_text(json.dumps(data | {key: garbled(rng, data[key], words_in(data))}))
    try:
        fields = read_results([path])
        earlier = PreviousAnswer.read(path)
        with suppress(InputError):
            repair = scenario.near(earlier.solution).following(earlier.solution, earlier.sent)
            repair.start_values(earlier.assignment, earlier.solution)
            for agent_input in () if repair is scenario else repair.agent_inputs():
                agent_input.build()
            earlier.changed_to(result, repair.public_view()).to_json()
        return violations(scenario, fields)
    except InputError as error:
        return [str(error)]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_result_is_judged_or_refused(name, tmp_path):
    scenario = SAMPLES[name].load(tmp_path)
    result = answer_to(scenario)
    path = tmp_path / "result.json"
    judged = [
        faults_of_damage(scenario, result, seed, path) for seed in range(sized(8, soak=10 * SOAK))
    ]
    assert sum(map(bool, judged)) > len(judged) / 3


def refusal_of_edit(scenario, seed, swarm):
    """Takes a damaged swarm folder as its agent, its convener and `accord change` do."""
    rng = random.Random(seed)
    path = rng.choice(sorted(swarm.rglob("*.json")))
    text = path.read_text()
    data = json.loads(text)
    edited = json.dumps(garbled(rng, data, [*words_in(data), "\ud800"]))
    path.write_text(edited if rng.random() < 0.7 else mangled(rng, text))
    try:
        if path.name == "agent.json":
            error = AgentNode(read_agent(path.parent).agent_input, Settings(), 1).error
            assert error is None or isinstance(error, InputError), error
        elif path.name == "convener.json":
            assert read_convener(path.parent).public_view == scenario.public_view()
        else:
            Change(swarm, scenario, {}, force=False)
    except InputError as error:
        return str(error)
    finally:
        path.write_text(text)
    return None


# In these, a party may edit a part of its file. All else is under a checksum.
@pytest.mark.parametrize(
    "name", ["meetings", "constraints", "arrays and timelines", "costs", "degrees", "robots"]
)
def test_a_damaged_swarm_folder_is_harmless_or_refused_by_name(name, tmp_path):
    scenario, swarm = SAMPLES[name].load(tmp_path), tmp_path / "swarm"
    split(scenario, "domains", swarm)
    refusals = list(filter(None, (refusal_of_edit(scenario, n, swarm) for n in range(25 * SOAK))))
    assert len(refusals) > 10
    assert [each for each in refusals if not each.startswith(str(swarm))] == []
