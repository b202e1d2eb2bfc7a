import pytest

import problems
from problems.models.programs.placeholders import written_in_template

TWICE = "echo stress = 900; echo stress = $1"
HISTORY = """awk -v a=$1 'BEGIN { print "i s"; for (i = 0; i < 30; i++) print i, a + 900 / 3^i }'"""


def worst(case, script, output=""):
    limit = f"stress.max = 250\n[outputs]\nstress = {{ {output} }}"
    return problems.worst_case(case(script, limit=limit), [5], evaluations=4)


@pytest.mark.parametrize(
    ("script", "source"),
    [(TWICE, ""), (TWICE, r"pattern = '= (\S+)', "), (HISTORY, "column = 's', ")],
)
def test_the_default_is_refused_where_take_decides_the_verdict(case, script, source):
    assert worst(case, script, f"{source}take = 'last'").outputs["stress"].highest == 5.1
    assert worst(case, script, f"{source}take = 'all'").outputs["stress"].highest >= 900
    with pytest.raises(problems.InputError, match="set take"):
        worst(case, script, source.rstrip(", "))


def test_a_measurement_that_fails_in_one_pass_leaves_no_value(case):
    script = "echo ' meas tran stress when v(out)=0.5 failed!'; echo stress = $1"
    with pytest.warns(UserWarning, match="failed!"):
        assert not worst(case, script).holds


@pytest.mark.parametrize("text", ["Convergence failed", "failing to converge", "fail to converge"])
def test_trouble_in_a_log_is_a_failure(case, text):
    with pytest.warns(UserWarning, match=text):
        assert worst(case, f"echo 'VISCAL: {text}' > run.log; echo stress = $1").verdict.status == 2


@pytest.mark.parametrize(("text", "pattern"), [("2,040.0", r"is ([\d.]+)"), ("2,040", r"(\d+) kg")])
def test_a_pattern_that_cuts_at_a_comma_is_refused(case, text, pattern):
    with pytest.warns(UserWarning, match="takes only"):
        assert not worst(case, f"echo is {text} kg", f"pattern = '{pattern}'").holds


def test_a_number_in_a_template_has_a_point():
    assert [written_in_template(one) for one in (5e-5, 1e22, 3.0)] == ["5.0e-05", "1.0e+22", "3.0"]


def test_a_linked_folder_is_not_shared_and_keeps_its_neighbours(case, tmp_path):
    (tmp_path / "far" / "scratch").mkdir(parents=True)
    (tmp_path / "far" / "load").write_text("7")
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "work").symlink_to(tmp_path / "far" / "scratch")
    found = worst(case, "echo $1 > work/deck; echo stress = $(cat work/deck) $(cat work/../load)")
    assert found.outputs["stress"].nominal.tolist() == [5, 7]
    assert not list((tmp_path / "far" / "scratch").iterdir())


@pytest.mark.parametrize(
    ("tolerance", "ends"), [("-0.02, -0.007", (4.98, 4.993)), ("'4%', '2%'", (5.1, 5.2))]
)
def test_both_deviations_on_one_side(case, tolerance, ends):
    problem = case("echo stress = $1", variable=f"value = 5, tolerance = [{tolerance}]")
    stress = problems.worst_case(problem, [5], evaluations=4).outputs["stress"]
    assert (stress.lowest, stress.highest) == pytest.approx(ends)


def test_a_total_counts_only_if_it_is_asked_for(case):
    table = "echo a,s; echo web,$1; echo rib,90; echo Total,9$1"
    assert worst(case, table, "column = 's'").outputs["stress"].highest == 90
    assert worst(case, table, "column = 's', take = 'last'").outputs["stress"].highest == 95.1


@pytest.mark.parametrize("take", ["", ", take = 'last'", ", take = 'all'"])
@pytest.mark.parametrize("last", [" NaN", " -nan(ind)", "*******", " Infinity", " -4.5", " 1.#INF"])
def test_a_pattern_does_not_pass_over_the_final_value(case, last, take):
    script = f"echo peak: $1; echo 'peak:{last}'; echo '*** done ***'"
    if last == " 1.#INF":
        script = script.replace("peak: $1", "peak: $1 MPa").replace(last, f"{last} MPa")
    pattern = r"peak: +([\d.]+)" + " MPa" * (last == " 1.#INF")
    with pytest.warns(UserWarning, match="passes over"):
        assert worst(case, script, f"pattern = '{pattern}'{take}").verdict.status == 2


def test_other_lines_may_hold_what_a_pattern_would_pass_over(case):
    script = "echo peak: $1; echo 'residual: NaN, shift: -4.5'; echo '*** done ***'"
    assert worst(case, script, r"pattern = 'peak: +([\d.]+)'").holds
