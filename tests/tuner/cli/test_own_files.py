"""Commands replace only their own files, and hand on neither passwords nor folders."""

import json
from pathlib import Path

import pytest

from tests.tuner.commands import write

SECRET = "postgresql://me:hunter2@db/loads"
FILES = {
    "m.sh": """awk -v a=$1 -v key=$2 'BEGIN { if (a < 2) print "fatal error in", key; print a }'""",
    "plain.toml": f'command = ["sh", "m.sh", "{{a}}", "{SECRET}"]\non_error = "worst"\n'
    "variables.a = { bounds = [0, 9], radius = 0.1 }",
    "design.toml": f'command = ["sh", "m.sh", "{{a}}", "{SECRET}"]\n'
    "variables.a = { bounds = [0, 9], tolerance = 0.1 }\nlimits.y.max = 5",
    "mine.py": "from heuristics import Parameter, declare\n"
    "@declare(Parameter('aim', 1.0, (0, 9)))\ndef shot(search, aim): return [aim]\n",
}
COMPARE = "compare", "rpso", "--problem=sphere", "--dimension=2", "--runs=2", "--budget=50"
WRITERS = {
    "page.html": ("solve", "sphere", "--dimension=2", "--budget=50", "--plot=page.html"),
    "sheet.html": ("worst-case", "sphere", "--at=1,2", "--evaluations=50", "--plot=sheet.html"),
    **{
        f"out/{name}": (*COMPARE, "--output=out", "--anytime")
        for name in ("runs.csv", "report.html", "tables.tex", "scores.json.gz", "anytime.csv")
    },
}


@pytest.mark.parametrize("name", WRITERS)
def test_only_our_own_kind_of_file_is_replaced(cli, name):
    for text in ("heuristic,score\nmine,1\n", '<!DOCTYPE html><html lang="en"><head><title>Mine'):
        write(".", {name: text})
        refusal = cli(*WRITERS[name])
        assert (refusal.exit_code, Path(name).read_text()) == (2, text)
        assert Path(name).name in refusal.stderr
    Path(name).unlink()
    assert [cli(*WRITERS[name]).exit_code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("text", ["def f(x): ...", '{"format": "A4", "pages": 3}'])
def test_an_export_leaves_another_file_alone(cli, small_study, text):
    small_study(generations=1)
    Path("mine.json").write_text(text)
    assert cli("export", "--output=mine.json").exit_code == 2
    assert Path("mine.json").read_text() == text


def test_an_export_keeps_the_files_other_sets(cli, small_study):
    small_study(generations=1)
    other = {"heuristic": "dd", "dimension": 7, "parameters": {"inner_samples": 3}}
    Path("tuned.json").write_text(json.dumps({"format": 1, "sets": [other]}))
    assert [cli("export", "--output=tuned.json").exit_code for _ in range(2)] == [0, 0]
    kept, new = json.loads(Path("tuned.json").read_text())["sets"]
    assert (kept, new["heuristic"]) == (other, "rpso")


def test_nothing_that_is_handed_on_has_a_password_or_a_folder(cli):
    write("case", FILES)
    case = Path("case").resolve()
    study = f"{case}/mine.py:shot", f"--problem={case}/plain.toml", "--budget=4", "--workers=1"
    ended = [
        cli("tune", *study, "--effort=12"),
        cli("export", "--output=tuned.json"),
        cli("compare", *study, "--runs=2", "--output=out", "--parameters=tuned.json"),
        cli("compare", *study, "rpso", "--runs=2", "--output=failing"),
        cli("solve", f"{case}/plain.toml", "--budget=30", "--journal=run.jsonl", "--plot=run.html"),
        cli("worst-case", f"{case}/design.toml", "--at=1", "--plot=sheet.html", "--json"),
    ]
    assert [one.exit_code for one in ended] == [0, 0, 0, 0, 0, 1]
    assert SECRET in ended[-1].stderr  # where the user needs it
    assert "fatal error" in Path("sheet.html").read_text("utf-8")
    assert "inf" in Path("failing/runs.csv").read_text()
    files = [path for path in Path().rglob("*") if path.is_file() and "case" not in path.parts]
    for content in [ended[-1].stdout.encode(), *map(Path.read_bytes, files)]:
        assert b"hunter2" not in content
        assert bytes(case.parent) not in content


def test_a_plain_check_that_meets_a_failure_says_so_in_its_status(cli):
    write(".", FILES)
    assert cli("worst-case", "plain.toml", "--at=5", "--evaluations=9").exit_code == 0
    failed = cli("worst-case", "plain.toml", "--at=2.05", "--evaluations=9")
    assert (failed.exit_code, "fatal error" in failed.stderr) == (1, True)
