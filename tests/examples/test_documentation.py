import re
from pathlib import Path

import pytest

from tests.forked import Forked

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def code_of(text):
    return "\n".join(code for skipped, code in BLOCK.findall(text) if not skipped)


PAGES = {
    path.relative_to(ROOT).as_posix(): code
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if (code := code_of(path.read_text(encoding="utf-8")))
}


def test_only_marked_blocks_are_skipped():
    assert code_of("<!-- not run -->\n```python\na\n```\n\n```python\nb\n```\n") == "b\n"


@pytest.mark.parametrize("name", PAGES)
def test_the_code_of_a_page_runs(name):
    Path("page.py").write_text(PAGES[name], encoding="utf-8")
    with Forked("page.py") as process:
        errors = process.stderr.read()
        assert process.wait() == 0, errors


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            assert not anchor or anchor in anchors_of(target), (page, file, anchor)
