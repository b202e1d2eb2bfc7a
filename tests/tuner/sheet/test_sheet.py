import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import heuristics
import problems
from heuristics.rtr.advice.profiles import profiles_around
from problems.statement.quantities import number
from tests.tuner.commands import write
from tuner.sheet.numbers import quantity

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
    for words in (
        "breaks its limit on <script>",
        "±0.1",
        f"{30 / 3.9:.4g} MPa",
        "-0.692",
        "load 9",
    ):
        assert words in ended.stdout
    assert cli("worst-case", "beam.toml", "--at", "depth=5").exit_code == 0


def test_the_yield_has_an_exact_interval_around_the_true_share(cli):
    found = json.loads(cli("worst-case", "beam.toml", "--yield=2000", "--json").stdout)["yield"]
    interval = stats.binomtest(found["passed"], 2000).proportion_ci()
    assert found["interval"] == pytest.approx(interval)
    assert stats.binomtest(found["passed"], 2000, (7 * 4 - 10) / 20).pvalue > 1e-4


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


@given(
    st.floats(-1e20, 1e20),
    st.sampled_from(["", "F", "H", "Ω", "ohm", "Hz", "N", "m", "K", "mm", "pF"]),
    st.booleans(),
)
def test_every_value_reads_back_exactly(value, unit, is_part):
    assert number(quantity(value, unit, is_part=is_part), "it", unit) == value


def test_values_read_as_a_user_writes_them():
    cases = [(1.8e-9, "F"), (4700.0, "Ω"), (412e6, "Hz"), (1500.0, "N"), (8, ""), (0.25, "mm")]
    assert [quantity(*case) for case in cases] == [
        "1.8 nF",
        "4.7 kΩ",
        "412 MHz",
        "1500 N",
        "8",
        "0.25 mm",
    ]


def test_a_review_can_retype_the_design_and_learn_what_a_limit_costs(cli, page):
    ended = cli("solve", "beam.toml", "--budget=80", "--seed=7", "--plot=s.html", "--json")
    answer = json.loads(ended.stdout)
    assert len(str(answer["design"]["depth"])) <= 6
    assert answer["multipliers"] == {"<script>": pytest.approx(30 / 7**2, rel=0.02)}
    page.goto(Path("s.html").resolve().as_uri())
    assert "from beam.toml, with seed 7" in page.locator("#provenance").inner_text()
    assert "by 0.07 MPa would lower mass by about 0.043" in page.locator("#gains").inner_text()
    assert page.get_by_role("row", name="mass depth high", exact=True).count() == 1
    assert page.locator(".modebar").count() == 0
    again = cli(*shlex.split(page.locator("code").inner_text())[1:], "--json")
    assert (again.exit_code, json.loads(again.stdout)["x"]) == (0, answer["x"])


def test_a_list_with_an_axis_is_a_curve_under_its_mask(cli, page):
    file = Path(__file__).parents[3] / "examples" / "filter" / "filter.toml"
    at = "C1=47 pF,L2=100n,C3=68p,L4=100n,C5=47p"
    assert "47 pF" in cli("worst-case", str(file), "--at", at, "--plot=s.html").stdout
    gain = json.loads(cli("worst-case", str(file), "--at", at, "--json").stdout)["outputs"]["gain"]
    megahertz = 10 * 50 ** (np.argmin(gain["band"][0][:47]) / 79)  # the dip in the passband
    page.goto(Path("s.html").resolve().as_uri())
    legend = page.locator("#curve-0 .legendtext")
    legend.first.wait_for()
    assert legend.all_text_contents() == [
        "forbidden",
        "all cases seen",
        "nominal",
        f"worst: gain at {megahertz:.4g} MHz",
    ]


def test_a_conflict_and_the_conditions_have_their_tables(cli, page):
    text = FILES["beam.toml"] + "limits.mass = { max = 3 }\n"
    Path("beam.toml").write_text(text, encoding="utf-8")
    ended = cli("solve", "beam.toml", "--budget=100", "--plot=s.html", "--json")
    conflict = json.loads(ended.stdout)["conflict"]
    assert conflict == pytest.approx({"mass": 30 / 7 - 2.8, "<script>": 30 / 2.8 - 7}, rel=0.03)
    assert "loosen it by" in cli("solve", "beam.toml", "--budget=100").stdout
    page.goto(Path("s.html").resolve().as_uri())
    assert "about 3.7" in page.locator("#conflict").inner_text()
    assert "10 to 30" in page.locator("#conditions").inner_text()
    assert "load" not in page.locator("#design").inner_text()


def test_a_list_without_an_axis_is_named_as_a_whole(cli):
    Path("beam.py").write_text(FILES["beam.py"].replace("x[0],", "[x[0] / 2, x[0]],"))
    shown = cli("worst-case", "beam.toml").stdout
    assert "mass is worst with" in shown
    assert "mass[" not in shown


def test_a_yield_is_shown_with_its_distributions(cli, page):
    text = FILES["beam.toml"].replace("conditions.load = [10, 30]", 'min_yield = "99.9%"')
    Path("beam.toml").write_text(text + "variables.load = { value = 20, sigma = 2 }\n")
    ended = cli("solve", "beam.toml", "--budget=100", "--yield=500", "--plot=s.html", "--json")
    answer = json.loads(ended.stdout)
    true = stats.norm.cdf(7 * (answer["design"]["depth"] - 0.1), 20, 2)
    assert answer["success"]
    assert 0.999 <= answer["yield_interval"][0] <= true <= answer["yield_interval"][1]
    assert answer["yield"]["passed"] > 495
    page.goto(Path("s.html").resolve().as_uri())
    assert "ppm" in page.locator("#verdict.holds").inner_text()
    assert "normal, σ = 2" in page.locator("#design").inner_text()
    assert "ppm" in page.locator("#outputs").inner_text()
    for plot in ("distributions", "causes"):
        page.locator(f"#{plot} .main-svg").first.wait_for()
    assert "random variables" in cli("compare", "rtr", "--problem=beam.toml", "--output=out").stderr


TRADE_OFF = {
    "tie.py": """
def tie(a, b, load):
    return {"mass": a + b, "<i>sag": load / a**2, "cost": 1 / b + a / 9}
""",
    "tie.toml": """
function = "tie.py:tie"
minimize = ["mass", "<i>sag", "cost"]
variables.a = { bounds = [1, 9], tolerance = 0.1, unit = "mm" }
variables.b = { bounds = [1, 9], tolerance = 0.1 }
conditions.load = [10, 30]
limits."<i>sag" = { max = 7 }
""",
}


def test_choosing_a_design_of_a_front_shows_its_values_and_its_verdict(cli, page):
    write(".", TRADE_OFF)
    front = json.loads(cli("solve", "tie.toml", "--budget=160", "--json", "--plot=a.html").stdout)[
        "front"
    ]
    page.goto(Path("a.html").resolve().as_uri())
    assert page.locator("#front tr").count() == len(front) + 1 > 4
    assert page.locator("#front th").all_inner_texts()[1:4] == ["mass", "<i>sag", "cost"]
    page.locator("#front tr").nth(1).click()
    shown = page.locator(".choice:visible")
    assert f"{front[0]['design']['a']:g} mm" in shown.inner_text()
    assert "holds every limit" in shown.inner_text()
    command = shlex.split(shown.locator("code").inner_text())[1:]
    assert json.loads(cli(*command, "--json").stdout)["value"] == pytest.approx(front[0]["value"])
    page.locator("#front-plot .point").nth(len(front) - 1).click(force=True)
    page.locator(f"#choice-{len(front)}").wait_for(timeout=5000)
    assert "several objectives" in cli("tune", "rtr", "--problem=tie.toml").stderr


def test_curves_follow_the_model_and_end_where_the_evidence_does():
    calls = []

    def model(a, b):
        calls.append(a)
        return {"cost": (a - 3) ** 2 + a * b + 4 * b}

    sizes = {name: {"bounds": (0, 9), "tolerance": 0.1} for name in "ab"}
    problem = problems.define(model, sizes, minimize="cost")
    result = heuristics.minimize(problem, budget=60, rng=0)
    along_a, _ = profiles_around(problem, result.evaluations, result.x, [0, 1], {"cost": 0})
    a, means = (one[np.isfinite(along_a.means)] for one in (along_a.places, along_a.means))
    assert (len(calls), min(calls) <= a.min() < 2.5, a.max() > 3.5) == (result.nfev, True, True)
    assert means == pytest.approx((a - 3) ** 2 + (a + 4) * result.x[1], abs=0.3)
    few = result.evaluations._replace(points=result.evaluations.points[:5])
    assert profiles_around(problem, few, result.x, [0, 1], {"cost": 0}) == []
