import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studies.analysis.score_file import read_scores, write_scores
from studies.analysis.standings import Standings
from studies.analysis.understatement import Understatement
from studies.report import tables, write_report
from studies.report.figures import box_plot, whiskers
from tests.studies.made_up_scores import around, ragged_scores, scores, series


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=25)
@given(ragged_scores())
def test_any_scores_make_a_report_that_their_file_rebuilds(tmp_path_factory, made):
    folder = tmp_path_factory.mktemp("report")
    write_report(made, folder / "direct.html")
    write_scores(made, folder / "scores.json.gz")
    write_report(read_scores(folder / "scores.json.gz"), folder / "rebuilt.html")
    page = (folder / "direct.html").read_text(encoding="utf-8")
    assert page == (folder / "rebuilt.html").read_text(encoding="utf-8")
    assert not re.search(r"\b(nan|inf|None)\b", page.partition("</head>")[2])


def test_whiskers_end_at_the_last_values_near_the_box():
    assert whiskers(np.array([-20.0, 1, 2, 3, 4, 5, 6, 12, 17])) == [1, 12]


def layout_of(**samples):
    standings = Standings(scores(*(series(name, values) for name, values in samples.items())))
    return box_plot(standings, standings.instances[0])["layout"]


def test_a_wild_run_does_not_stretch_the_axis():
    layout = layout_of(dd=[1, 2, 3, 4, 5, 1e9, math.inf], leh=[math.inf] * 7)
    assert layout["xaxis"]["range"] == pytest.approx([0.8, 5.2])
    assert layout["yaxis"]["ticktext"] == ["★ dd (1 failed)", "leh (7 failed)"]


def test_scores_of_different_magnitudes_get_a_logarithmic_axis():
    axis = layout_of(a=[1], b=[10], c=[100])["xaxis"]
    assert (axis["type"], axis["range"]) == ("log", pytest.approx([-0.1, 2.1]))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6))
def test_any_sample_gets_a_finite_axis(values):
    low, high = layout_of(dd=values)["xaxis"]["range"]
    assert -math.inf < low <= high < math.inf


def test_opposite_gaps_without_spread_cancel():
    made = scores(series("dd", [1.0], [0.0], "sphere"), series("dd", [0.0], [1.0], "branke"))
    assert tables.gaps_by_dimension(Understatement(made))[2].in_spreads == 0


def test_problems_are_named_only_where_their_parameters_differ():
    used = [("sphere", 2, 1), ("branke", 2, 1), ("sphere", 5, 2), ("branke", 5, 3)]
    made = scores(*(series("dd", around(0), (), *where, {"steps": n}) for *where, n in used))
    assert tables.parameter_sets(made)["dd"] == [
        ("2D", {"steps": 1}),
        ("5D: branke", {"steps": 3}),
        ("5D: sphere", {"steps": 2}),
    ]
