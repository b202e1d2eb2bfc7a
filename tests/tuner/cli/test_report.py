import dataclasses
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings

from studies.analysis.score_file import write_scores
from studies.report import write_report
from tests.studies.made_up_scores import around, at_levels, ragged_scores, scores, series
from tuner.cli.display.verdicts import print_summary

HOSTILE = '"><script>document.title="hacked"</script><img src=x>{{ 7 * 7 }}'
NAMES = ["dd", "leh", "rpso", "rpso-dd", "rpso-leh", "rpso-leh-dd", "a.py:x", "b.py:x", "c.py:x"]


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_page_shows_both_measures_offline_and_names_stay_text(page):
    parameters = {HOSTILE: HOSTILE}
    made = scores(
        *(
            series(name, around(sampled), around(searched, 10), HOSTILE, dimension, parameters)
            for name, sampled, searched in [("dd", 1, 2), (HOSTILE, 0, 3)]
            for dimension in (2, 10)
        )
    )
    write_report(made, "report.html")
    address = Path("report.html").resolve().as_uri()
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)

    def shown(selector):
        return page.locator(f"{selector}:visible").all_text_contents()

    assert shown("h1") == [f"{HOSTILE} is best-equivalent most often: on 2 of 2 instances (100%)."]
    assert shown(".means td") == ["1.250", "★ 0.2500"] * 2
    assert shown(".times td") == ["12.3 ms"] * 4
    assert shown(".changes .name") == [HOSTILE, "dd"] * 2
    page.get_by_label("searched", exact=True).check()
    assert shown("h1") == ["dd is best-equivalent most often: on 2 of 2 instances (100%)."]
    assert shown(".means td") == ["★ 2.250", "3.250"] * 2
    page.get_by_role("link", name="10D").click()
    page.locator("figure:target .ytick").first.wait_for()
    assert [text for text in shown("figure:target .ytick") if "★" in text] == ["★ dd"]

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("img, script:not([type])").count() == 2  # Plotly, and our own script
    assert (complaints, requests) == ([], [address])


def test_the_summary_of_one_instance_shows_the_means(capsys):
    name = "[bold]:smile:\x1b[2J"
    print_summary(scores(series("dd", around(1), around(2, 10)), series(name, around(0))))
    lines = words(capsys.readouterr().out)
    assert lines[0] == "[bold]:smile:?[2J is best on sphere, 2D."
    assert "dd 1.250 20 2.250 10" in lines
    assert "[bold]:smile:?[2J * 0.2500 20 - -" in lines


@pytest.mark.parametrize("names", [NAMES, NAMES[3:]], ids=["baselines", "all pairs"])
def test_the_summary_of_many_instances_fits_80_columns_uncut(capsys, names):
    levels = {name: -place for place, name in enumerate(names)}
    print_summary(at_levels({("sphere", dimension): levels for dimension in range(100, 112)}))
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    assert "111D" in text
    pairs = 6 * 3 if "dd" in names else 6 * 5 // 2
    assert text.count("100 /  0 /  0") == pairs


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(ragged_scores())
def test_any_scores_have_a_summary_in_80_columns(capsys, made):
    print_summary(made)
    assert 0 < max(map(len, capsys.readouterr().out.splitlines())) <= 80


@pytest.fixture
def files():
    levels = {"dd": 2, "rpso": 1, "rpso-leh": 0}
    for dimension in (2, 5):
        write_scores(at_levels({("sphere", dimension): levels}), f"{dimension}.gz")
    write_scores(dataclasses.replace(scores(), budget=7), "other.gz")
    return ["2.gz", "5.gz"]


def test_the_command_merges_files(cli, files):
    ended = cli("report", *files, "--output", "new/folder")
    headline = "rpso-leh is best-equivalent most often: on 2 of 2 instances (100%)."
    assert (ended.exit_code, ended.stdout.splitlines()[0]) == (0, headline)
    assert headline in Path("new/folder/report.html").read_text(encoding="utf-8")


def test_the_command_keeps_only_the_named_heuristics(cli, files):
    ended = cli("report", *files, "--output=.", "--heuristic=d.d.", "--heuristic=rPSO")
    assert ended.stdout.startswith("rpso is best-equivalent")
    assert "rpso-leh" not in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.gz", "--output=out"], "missing.gz: No such file"),
        ([".", "--output=out"], "Cannot read"),
        (["other.gz", "--output=out"], "budget is 5,000 in the first and 7 in the second"),
        (["--heuristic=rpso-lhe", "--output=out"], "Did you mean 'rpso-leh'?"),
        (["--output=2.gz"], "Cannot make the folder"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(cli, files, arguments, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ended = cli("report", *files, *arguments)
    assert ended.exit_code == 2
    assert cause in ended.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
