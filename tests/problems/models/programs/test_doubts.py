"""A program that is wired wrongly gets no verdict, and a sound one is never stopped."""

import json
import re

import pytest

import heuristics
import problems
from problems.statement.part_table import read_part_table

pytestmark = pytest.mark.filterwarnings("ignore:An evaluation failed")
SECOND = "stress.max = 250\n[variables.b]\n"


def awk(statements):
    return f"""awk -v a="$1" -v b="$2" 'BEGIN {{ {statements} }}'"""


def reason_of(call):
    """Of a stop or of a withheld verdict."""
    try:
        verdict = call().verdict
    except problems.InputError as error:
        return str(error)
    assert verdict.status != 0
    return verdict.reason


@pytest.mark.parametrize("check", [problems.worst_case, heuristics.minimize])
@pytest.mark.parametrize(
    ("printing", "message"),
    [
        ('print "stress = 30"', "No input changes the output stress"),
        ('print "stress =", -100 * a', "never positive"),
        ('print "stress =", a / 1000', "same unit"),
        ('print "stress =", 9 * a, (a > 5 ? "kip" : "lbf")', "changes its unit"),
        ('print "stress =", 9 * a, (a > 5 ? "tonf" : "kgf")', "changes its unit"),
    ],
)
def test_the_line_that_a_stop_gives_leads_past_it(case, check, printing, message):
    def run(head=""):
        problem = case(awk(printing), head=head)
        return check(problem, [5]) if check is problems.worst_case else check(problem, budget=20)

    reason = reason_of(run)
    assert message in reason
    assert run(re.search(r"harmless = \[.*?\]", reason)[0]).holds


@pytest.mark.parametrize(
    "second", ["bounds = [1, 9]", "value = 2\ntolerance = 0.1", "choices = ['x', 'y', 'z']"]
)
def test_an_idle_input_stops_a_long_run_at_once(case, tmp_path, second):
    script = f"echo >> {tmp_path}/calls; echo stress = $1"
    with pytest.raises(problems.InputError, match="input b changes no output"):
        heuristics.minimize(case(script, "sh m.sh {a} {b}", limit=SECOND + second), budget=5000)
    assert len((tmp_path / "calls").read_text()) < 16


@pytest.mark.parametrize(
    ("printing", "limit"),
    [
        ('print "stress =", (a > 2 * b ? a : 2 * b) * 10', ""),  # b counts only where it is large
        ('print "stress =", (a > 7 ? b : 0) + 10 * a', ""),
        ('if (a > 7 && b > 7) exit 3; print "stress =", 10 * a + (b > 4)', ""),
        ('print "stress =", 10 * a + b; print "ok = 1"', "\n[limits.ok]\nmin = 1"),
        ('print "stress =", 10 * a + b, (a > 5 ? "FAIL" : "OK")', ""),
        ('print "stress =", -10 * a - b', ""),
        ('print "stress =", 10 * a + b; print "diverged cells: 0"; print "0 unconverged"', ""),
    ],
)
def test_a_sound_program_is_not_stopped(case, printing, limit):
    second = "bounds = [1, 9]\ntolerance = 0.1"
    problem = case(awk(printing), "sh m.sh {a} {b}", limit=SECOND + second + limit)
    assert problems.worst_case(problem, [5, 1.5], rng=0).holds


def test_a_format_that_has_the_tolerance_on_its_grid_is_sound(case):
    problem = case("echo stress = $1", "sh m.sh {a:.1f}")
    assert problems.worst_case(problem, [5]).outputs["stress"].highest == 5.1


GIVES_UP = 'if (a < 3) print "Newton did not converge"; print "stress =", a < 3 ? 0 : 1000 / a'


def test_a_solver_that_gives_up_has_failed_there(case):
    problem = case(awk(f'{GIVES_UP}; print "mass =", a'), head='minimize = "mass"')
    result = heuristics.minimize(problem, budget=60, rng=0)
    assert (result.success, result.x[0]) == (True, pytest.approx(4.1, rel=0.02))
    assert "did not converge" in problems.worst_case(problem, [2]).failure


@pytest.mark.parametrize("log", ["job.msg", "out/solver.log"])
def test_it_may_say_so_in_a_log(case, log):
    problem = case(f"mkdir -p out; echo did not converge > {log}; echo stress = $1")
    assert "did not converge" in problems.worst_case(problem, [2]).failure


@pytest.mark.parametrize(
    ("script", "limit"),
    [
        ("echo stress = NaN; echo stress = $1", "stress.max = 25"),
        ('echo "stress = [40, 3]"; echo "stress = [$1, 3]"', "stress.max = [25, 25]"),
    ],
)
def test_an_earlier_value_that_may_be_worse_asks_for_take(case, script, limit):
    with pytest.raises(problems.InputError, match='take = "all"'):
        problems.worst_case(case(script, limit=limit), [5])


def test_a_column_of_units_may_not_change(case):
    rows = 'print "n,force,unit"; print "1," (a > 5 ? a / 1000 ",kN" : a ",N")'
    limit = 'stress.max = 25\n[outputs]\nstress = { file = "r.csv", column = "force" }'
    with pytest.raises(problems.InputError, match="changes its unit"):
        problems.worst_case(case(f"{awk(rows)} > r.csv", limit=limit), [5])


def test_a_pattern_does_not_pass_over_a_blank(case):
    limit = "stress.max = 25\n[outputs]\nstress = { pattern = 'peak: ([0-9.]+)' }"
    problem = case("echo peak: $1; echo 'peak: '", limit=limit)
    assert "passes over" in problems.worst_case(problem, [5]).failure


def test_a_solver_that_always_says_so_asks_for_harmless_and_keeps_the_journal(case, tmp_path):
    def solve(head):
        problem = case("echo gmin stepping did not converge; echo stress = $1", head=head)
        return heuristics.minimize(problem, budget=500, rng=0, journal=tmp_path / "run.jsonl")

    line = 'harmless = ["did not converge"]'
    with pytest.raises(problems.InputError, match=re.escape(line)):
        solve("")
    assert len((tmp_path / "run.jsonl").read_text().splitlines()) < 30
    result = solve(line)
    assert (result.success, result.nfail) == (True, 0)


@pytest.fixture
def plain(tmp_path):
    def load(script, *more):
        (tmp_path / "m.sh").write_text(script)
        variables = "".join(f"\n{name} = {{ bounds = [0, 9], radius = 0.1 }}" for name in "ab")
        command = json.dumps(["sh", "m.sh", "{a}", "{b}", *more])
        (tmp_path / "p.toml").write_text(f"command = {command}\n[variables]{variables}")
        return problems.load(tmp_path / "p.toml")

    return load


def test_a_plain_program_works_in_a_folder_of_its_own(plain, tmp_path):
    (tmp_path / "result.txt").write_text("by hand")
    problem = plain(awk('printf "%.17g", a + b') + " > result.txt; sleep 0.01; cat result.txt")
    history = heuristics.minimize(problem, budget=30, workers=3, rng=0).history
    assert history.values == pytest.approx(history.points.sum(axis=1))
    assert (tmp_path / "result.txt").read_text() == "by hand"


@pytest.mark.parametrize("verify", [None, 0])
def test_a_plain_program_that_gives_up_has_failed_there(plain, verify):
    problem = plain(awk('if (a < 3) print "diverged"; print a < 3 ? 0 : a + b'))
    result = heuristics.minimize(problem, budget=100, rng=0, verify=verify)
    assert result.nfail > 0
    assert result.x[0] >= 3


def test_a_plain_program_must_get_its_inputs_too(plain):
    for call in (heuristics.minimize, lambda problem: problems.worst_case(problem, [5, 5])):
        with pytest.raises(problems.InputError, match="input b changes no output"):
            call(plain("echo $1"))


def test_a_plain_program_does_not_read_a_result_made_by_hand(plain, tmp_path):
    (tmp_path / "result.txt").write_text("0.777")
    worst = problems.worst_case(plain("cat result.txt"), [5, 5])
    assert (worst.verdict.status, "result.txt" in worst.failure) == (2, True)


@pytest.mark.parametrize("price", ["$0.12", "0.12 €", "USD 0.12", '"$1,200.12"', "£ 0.12"])
def test_a_price_is_a_number(tmp_path, price):
    other = price.replace("0.12", "0.50")
    (tmp_path / "t.csv").write_text(f"Part,Price,Mass\nA,{price},1\nB,{other},2\n", "utf-8")
    assert read_part_table(tmp_path / "t.csv").parts["A"]["Price"] % 1200 == pytest.approx(0.12)


def test_prices_in_two_currencies_are_refused(tmp_path):
    (tmp_path / "t.csv").write_text("Part,Price,Mass\nA,$1,1\nB,€2,2\n", "utf-8")
    assert "mixes $ and €" in read_part_table(tmp_path / "t.csv").faults["Price"]


@pytest.mark.parametrize(
    "text",
    [
        "name,note,area\nA,hot; S235,2.5\nB,cold; S355,4.5\nC,hot; S355,6.5\n",
        "name,area,note\nA,2.5,hot\nB,4.5,cold;S355\nC,6.5,hot;S355\nD,7,a;b;c\n",
        "name,note,area\nA,hot | S235,2.5\nB,cold | S355,4.5\nC,hot | S355,6.5\n",
        "Parts, 2024\nname;area, mm2;area\nA;1;2,5\nB;1;4,5\nC;1;6,5\n",
    ],
)
def test_a_mark_in_the_notes_is_no_separator(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    parts = read_part_table(tmp_path / "t.csv").parts
    assert [parts[name]["area"] for name in "ABC"] == [2.5, 4.5, 6.5]
