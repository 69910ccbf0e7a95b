"""What a notebook shows of a result."""

from xml.etree import ElementTree

import accord

from support.commands import EXAMPLES


def shown(problem):
    """It is parsed as XML, so a user's text that was taken for markup would show."""
    html = accord.solve(problem, transport="sim")._repr_html_()
    return ElementTree.fromstring(f"<body>{html}</body>")


def rows(page):
    return [[cell.text for cell in row] for row in page.iter("tr")]


def test_values_show_as_a_table_in_which_text_stays_text():
    problem = accord.Problem()
    agent = problem.agent("<b>R&D")
    agent.var("tag", ["<script>"])
    agent.cost(agent.array("x", 1, [2, 3])[0])
    page = shown(problem)
    assert rows(page)[1:] == [["<b>R&D", "tag", "<script>"], ["<b>R&D", "x[0]", "2"]]
    assert page.findtext(".//pre") == "Objective: 2 (optimal)"


def test_a_long_table_says_what_it_leaves_out():
    problem = accord.Problem()
    problem.agent("a").array("x", 230, [1])
    page = shown(problem)
    assert (len(rows(page)), page.findall(".//p")[-1].text) == (201, "30 more rows are not shown.")


def test_a_conflict_shows_as_text():
    problem = accord.Problem()
    agent = problem.agent("a")
    agent.require(agent.var("x", [1]) < 1)
    assert "a: x < 1" in shown(problem).findtext(".//pre")


def test_a_schedule_shows_as_its_chart():
    page = shown(accord.load(EXAMPLES / "three-jobs.txt"))
    assert page.find(".//{http://www.w3.org/2000/svg}svg") is not None
    assert rows(page) == []
