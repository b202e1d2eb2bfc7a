import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.forked import Forked
from tuner.cli import app

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def code_of(text):
    return "\n".join(code for skipped, code in BLOCK.findall(text) if not skipped)


PAGES = {
    path.relative_to(ROOT).as_posix(): code
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if (code := code_of(path.read_text(encoding="utf-8")))
}


NUMBER = re.compile(r"\d+\.?\d*")
STATED = {
    "docs/guides/solving.md": ["about 36 MPa or 0.045 kg"],
    "docs/guides/tolerances.md": [
        "about 33.4, with tolerances of about 10%, 7.5% and 10%",
        "about 4.1, with about ±0.024 mm for the bore and ±0.012 mm",
        "about ±0.17 V",
    ],
    "docs/tutorials/trade-off.md": ["about 71, 78 and 83"],
}
COMMANDS = [
    ("docs/getting-started.md", 0, ["about 2.16"]),
    ("docs/tutorials/bracket.md", 1, ["about 97%"]),
    ("docs/tutorials/yield.md", 0, ["costs about 23"]),
    ("docs/tutorials/yield.md", 1, ["| 10.6 |", "| ±0.086 mm |"]),
    ("docs/tutorials/yield.md", 2, ["about 99.78%"]),
]


def test_only_marked_blocks_are_skipped():
    assert code_of("<!-- not run -->\n```python\na\n```\n\n```python\nb\n```\n") == "b\n"


@pytest.mark.parametrize("name", PAGES)
def test_the_code_of_a_page_runs(name):
    saving = "import sys; sys.stdout = open('printed.txt', 'w', buffering=1)\n"
    Path("page.py").write_text(saving + PAGES[name], encoding="utf-8")
    with Forked("page.py") as process:
        errors = process.stderr.read()
        assert process.wait() == 0, errors
    assert_stated(name, Path("printed.txt").read_text(), STATED.get(name, ()))


@pytest.mark.parametrize(("name", "number", "phrases"), COMMANDS)
def test_a_command_prints_what_its_page_says(name, number, phrases):
    text = (ROOT / name).read_text(encoding="utf-8").replace("\\\n", "")
    command = re.findall(r"^tuner (.*)", text, re.MULTILINE)[number]
    arguments = [str(ROOT / one) if "examples/" in one else one for one in command.split()]
    assert_stated(name, CliRunner().invoke(app, arguments).stdout, phrases)


def assert_stated(name, printed, phrases):
    """Each phrase is on the page, and each of its numbers has been printed, to within 8% of itself.

    For a yield, that share is of its distance from 100%, and three times as large.
    """
    numbers = [float(one) for one in NUMBER.findall(printed)]
    for phrase in phrases:
        assert phrase in (ROOT / name).read_text(encoding="utf-8")
        for stated in map(float, NUMBER.findall(phrase)):
            slack = min(0.08 * stated, 0.24 * abs(100 - stated))
            assert any(abs(one - stated) < slack for one in numbers), (stated, printed)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            assert not anchor or anchor in anchors_of(target), (page, file, anchor)
