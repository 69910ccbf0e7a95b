import pytest

from accord.cli.main import main

from support.commands import EXAMPLES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{\n,", "line 2: not JSON"),
        ("[" * 100_000, "nests too deeply"),
        ("[]", "expected an object"),
        ('{"status": "infeasible"}', "holds no answer"),
        ('{"status": "solved", "version": 2}', "has version 2"),
        ('{"status": "solved", "assignment": []}', "'assignment' must be an object"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_holds_no_answer_is_bad_input(text, cause, tmp_path, capsys):
    path = tmp_path / "result.json"
    path.write_text(text)
    assert main(["check", str(EXAMPLES / "workshop.yaml"), "--result", str(path)]) == 2
    assert cause in capsys.readouterr().err


def test_results_that_contradict_each_other_are_bad_input(tmp_path, capsys):
    arguments = ["check", str(EXAMPLES / "workshop.yaml")]
    for guests in (24, 25):
        path = tmp_path / f"{guests}.json"
        path.write_text(f'{{"status": "solved", "assignment": {{"guests": {guests}}}}}')
        arguments += ["--result", str(path)]
    assert main(arguments) == 2
    assert "25.json: 'guests' differs from the earlier result's" in capsys.readouterr().err
