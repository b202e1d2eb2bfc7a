"""Write the manual's generated tables, each between its two comments, or `--check` them."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import design_tables
import experiment_tables
import known_tables
import parameter_tables
import real_tables
import res_tables
import tuner_tables
import yield_tables

MARKED = re.compile(r"(<!-- make docs: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
TABLES = parameter_tables.TABLES | experiment_tables.TABLES | res_tables.TABLES
TABLES |= known_tables.TABLES
TABLES |= design_tables.TABLES | real_tables.TABLES | tuner_tables.TABLES | yield_tables.TABLES


def markdown(rows: Iterable[Sequence[object]]) -> str:
    head, *body = rows
    lines = [f"| {' | '.join(map(str, cells))} |\n" for cells in (head, *body)]
    return lines[0] + "|---" * len(head) + "|\n" + "".join(lines[1:])


def main() -> None:
    root = Path(__file__).parents[2]
    for page in root / "README.md", *sorted(root.glob("docs/**/*.md")):
        text = page.read_text(encoding="utf-8")
        current = MARKED.sub(lambda at: at[1] + markdown(TABLES[at[2]]()) + at[3], text)
        if current != text:
            if "--check" in sys.argv:
                sys.exit(f"A table in {page.name} is out of date. Run `make docs`.")
            page.write_text(current, encoding="utf-8")


if __name__ == "__main__":
    main()
