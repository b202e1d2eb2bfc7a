"""What comes out of a program, and when that is not believed."""

import pytest

import heuristics
import problems

pytestmark = pytest.mark.filterwarnings("ignore:An evaluation failed")
FROM_FILE = 'outputs.stress = {{ file = "out.dat"{} }}'
DIVIDER = "t\nV1 in 0 dc 10 ac 1\nR1 in out {a}\nR2 out 0 5\nC1 out 0 1m\n"


def verdict(problem, design=5):
    return problems.worst_case(problem, [design], evaluations=6, rng=0)


def netlist(case, rest, flag="-b", head=""):
    files = {"n.cir": f"{DIVIDER}{rest}\n.end\n"}
    return case(files, f"ngspice {flag} n.cir", f'templates = ["n.cir"]\n{head}')


@pytest.mark.parametrize(
    ("keys", "content"),
    [
        ("", "stress = $1"),
        ("", "log\\n$1"),
        (", pattern = 'peak:\\s+(\\S+)'", "peak: 9\\npeak:\\n $1"),
        (', column = "s", along = [1, 2]', "t;s\\n0;0\\n1;$1"),
    ],
)
def test_an_output_in_a_file(case, keys, content):
    worst = verdict(case(f'printf "{content}" > out.dat', head=FROM_FILE.format(keys)))
    assert (worst.holds, worst.outputs["stress"].highest) == (True, 5.1)


@pytest.mark.parametrize(
    ("script", "keys", "message"),
    [
        ("true", "", "was not written"),
        ("touch out.dat", "", "is empty"),
        ("echo 5 > out.dat", ", pattern = 'peak (.*)'", "no match"),
        ("echo 1.5e+03 > out.dat", ", pattern = '^([\\d.]+)'", "takes only 1.5"),
        ("echo -1.5 > out.dat", ", pattern = '([\\d.]+)'", "takes only 1.5"),
        ("echo 82.5u > out.dat", ", pattern = '([\\d.]+)'", "takes only 82.5"),
        ("printf '900\\n5' > out.dat", "", "cannot be read whole"),
    ],
)
def test_a_file_without_a_value_is_a_failure(case, script, keys, message):
    worst = verdict(case({"m.sh": script, "out.dat": "stress = 1"}, head=FROM_FILE.format(keys)))
    assert not worst.holds
    for words in ("stress", "out.dat", message):
        assert words in worst.failure


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (", pattern = '('", "no regular expression"),
        (", pattern = 'a'", "one group"),
        (", pattern = '(a)', column = 1", "both"),
        (", column = 0", "whole number"),
        (", colum = 1", "Did you mean 'column'"),
        (", along = 3", "along"),
    ],
)
def test_a_bad_declaration_is_refused_before_any_evaluation(case, keys, message):
    with pytest.raises(problems.InputError, match=message):
        case("true", head=FROM_FILE.format(keys))


@pytest.mark.parametrize("ending", ["", " >&2", "; exit 3", " > log.solver"])
def test_a_text_marks_a_failure_whatever_the_status(case, ending):
    worst = verdict(case(f"echo stress = $1; echo diverged{ending}", head='fail_on = ["diverged"]'))
    assert (worst.holds, "printed `diverged`" in worst.failure) == (False, True)


def test_an_old_result_is_not_believed(case):
    problem = case({"old.txt": "stress = 12.5", "m.sh": "cat old.txt"})
    assert "old.txt" in verdict(problem).failure


@pytest.mark.parametrize("designs", [(5, 2), (2, 5)])
def test_an_old_result_that_is_only_sometimes_overwritten(case, designs):
    script = """awk "BEGIN { if ($1 > 3) print 10 * $1 > \\"raw\\" }"; echo stress = $(cat raw).5"""
    problem = case({"raw": "7 ", "m.sh": script.replace("$(cat raw)", "$(tr -d ' ' < raw)")})
    with pytest.raises(problems.InputError, match="raw"):
        problem([[design] for design in designs])


@pytest.mark.parametrize(("first", "second"), [("ps", "ns"), ("s", "min"), ("", "k")])
def test_a_unit_that_changes_is_an_error(case, first, second):
    script = f"if [ $1 = 5.0 ]; then echo stress = 950 {first}; else echo stress = 1 {second}; fi"
    with pytest.raises(problems.InputError, match="stress changes its unit"):
        verdict(case(script, head='on_error = "worst"'))


def test_another_unit_than_the_limits_is_an_error(case):
    with pytest.raises(problems.InputError, match="has the unit MPa"):
        verdict(case("echo stress = $1 GPa", limit='stress = { max = 250, unit = "MPa" }'))


def test_an_output_that_is_never_readable_stops_the_run(case, tmp_path):
    problem = case(f"echo >> {tmp_path}/calls; echo stress = 7.1e-01,-4.5e-01")
    with pytest.raises(problems.InputError, match=r"stress = 7\.1e-01,-4\.5e-01"):
        heuristics.minimize(problem, budget=500, rng=0)
    assert len((tmp_path / "calls").read_text()) < 30


CONTROL = ".control\nop\nlet stress = v(out)\nprint stress\n{}.endc"


@pytest.mark.parametrize(
    ("rest", "flag", "head"),
    [
        (CONTROL.format("quit\n"), "", ""),
        (CONTROL.format(""), "", ""),
        (CONTROL.format(""), "-b", ""),
        (".tran 1m 2m\n.meas tran stress max v(out)", "-b", ""),
        (".dc V1 0 10 0.1\n.print dc v(out)", "-b", 'outputs.stress.column = "v(out)"'),
        (
            ".control\ndc V1 0 10 1\nwrdata out.dat v(out)\n.endc",
            "",
            FROM_FILE.format(", column = 2"),
        ),
    ],
)
def test_the_usual_ways_of_writing_a_netlist(case, rest, flag, head):
    worst = verdict(netlist(case, rest, flag, head))
    assert worst.holds
    assert worst.outputs["stress"].highest == pytest.approx(50 / 9.9, rel=1e-5)


def test_an_aborted_simulation_has_failed(case):
    rest = (
        "V2 r 0 pwl(0 0 1m 9)\nB1 s 0 v = sqrt(3 - v(r))\n.control\ntran 10u 1m\nmeas tran "
        "stress max v(s)\n.endc"
    )
    assert "aborted" in verdict(netlist(case, rest)).failure


def test_a_failed_measurement_is_named_and_has_no_margin(case):
    rest = ".control\ndc V1 0 10 1\nmeas dc stress when v(out)=4.98\n.endc"
    worst = verdict(netlist(case, rest))
    assert "no output stress" in worst.failure
    assert not worst.outputs["stress"].margin >= 0
