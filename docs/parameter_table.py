"""Write the parameter table of heuristics.md from the declarations, or `--check` it."""

import re
import sys
from pathlib import Path

from heuristics import Parameter
from heuristics.registry import HEURISTICS

PAGE = Path(__file__).with_name("heuristics.md")
TABLE = re.compile(r"(?<=<!-- make docs -->\n).*?(?=<!-- end -->)", re.DOTALL)


def row(parameter: Parameter) -> str:
    users = [name for name, entry in HEURISTICS.items() if parameter in entry.parameters]
    if parameter.choices:
        tuning = limits = ", ".join(parameter.choices)
    else:
        limits = "{:,} to {:,}".format(*parameter.limits)
        tuning = "{} to {}".format(*parameter.tuning) if parameter.tuning else "preset"
        tuning += ", log" if parameter.log else ""
    used_by = "all" if len(users) == len(HEURISTICS) else ", ".join(users)
    cells = f"`{parameter.name}`", parameter.meaning, parameter.default, tuning, limits, used_by
    return f"| {' | '.join(map(str, cells))} |\n"


def main() -> None:
    declared = dict.fromkeys(p for entry in HEURISTICS.values() for p in entry.parameters)
    head = "| Parameter | Meaning | Default | Tuning range | Limits | Used by |\n"
    table = head + "|---" * 6 + "|\n" + "".join(map(row, declared))
    page = PAGE.read_text(encoding="utf-8")
    current = TABLE.sub(lambda _: table, page)
    if "--check" not in sys.argv:
        PAGE.write_text(current, encoding="utf-8")
    elif table not in page:
        sys.exit("The parameter table is out of date. Run `make docs`.")


if __name__ == "__main__":
    main()
