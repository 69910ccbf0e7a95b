"""The manual's examples run, and its links lead somewhere."""

import re
import subprocess
import sys

import pytest

import accord

from support.commands import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.name}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
        )
        if language == "python" or code.startswith("kind:")
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_a_script_prints_what_its_comments_say(code):
    command = [sys.executable, "-P", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("code", blocks("yaml"))
def test_a_problem_file_has_an_answer(code, tmp_path):
    (tmp_path / "problem.yaml").write_text(code)
    result = accord.solve(accord.load(tmp_path / "problem.yaml"), transport="sim")
    assert result.status in ("solved", "optimal")


def test_the_page_on_extending_quotes_the_examples_as_they_are():
    page = (ROOT / "docs/how-to/extending.md").read_text()
    sources = [(ROOT / "examples" / name).read_text() for name in ("dsa.py", "rota/__init__.py")]
    excerpts = re.findall(r"```py\n(.*?)```", page, re.S)
    assert excerpts
    assert [code for code in excerpts if not any(code in source for source in sources)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    text = re.sub(r"`[^`]*`", "", page.read_text())
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_in(target), f"{file}#{anchor}"


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
