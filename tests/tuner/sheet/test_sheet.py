import json
from pathlib import Path

import pytest
from scipy import stats

from tests.tuner.commands import write

FILES = {
    "beam.py": 'def beam(x):\n    return {"mass": x[0], "<script>": x[1] / x[0]}',
    "beam.toml": """
function = "beam.py:beam"
minimize = "mass"
variables.depth = { bounds = [1, 9], tolerance = 0.1, start = 4, unit = "mm" }
conditions.load = [10, 30]
limits."<script>" = { max = 7, unit = "MPa" }
""",
}


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    write(".", FILES)


def test_the_terminal_shows_a_broken_limit_with_its_margin_and_cause(cli):
    ended = cli("worst-case", "beam.toml")
    assert ended.exit_code == 1
    for words in ("breaks its limit on <script>", "±0.1", f"{30 / 3.9:.5g}", "-0.692", "load 9"):
        assert words in ended.stdout
    assert cli("worst-case", "beam.toml", "--at", "depth=5").exit_code == 0


def test_the_yield_has_an_exact_interval_around_the_true_share(cli):
    found = json.loads(cli("worst-case", "beam.toml", "--yield=2000", "--json").stdout)["yield"]
    interval = stats.binomtest(found["passed"], 2000).proportion_ci()
    assert found["interval"] == pytest.approx(interval)
    assert interval.low < (7 * 4 - 10) / 20 < interval.high


def test_the_page_works_offline_and_keeps_names_as_text(cli, page):
    answer = json.loads(cli("solve", "beam.toml", "--budget=80", "--plot=s.html", "--json").stdout)
    assert answer["design"]["depth"] == pytest.approx(30 / 7 + 0.1, rel=0.005)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.route(lambda url: not url.startswith("file:"), lambda route: errors.append(route))
    page.goto(Path("s.html").resolve().as_uri())
    assert "holds every limit" in page.locator("#verdict.holds").inner_text()
    for plot in ("margins", "causes", "convergence"):
        page.locator(f"#{plot} .main-svg").first.wait_for()
    assert page.get_by_role("cell", name="<script>").count() == 2
    assert "<script>" in page.locator("#margins").text_content()
    assert errors == []
