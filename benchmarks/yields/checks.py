"""The verdicts of `worst_case` on generated designs with too many failures, and with few.

`python checks.py` adds the missing cases to ../scores/generated-yields.csv.
"""

import csv
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from generated import KINDS, Case, checked, covers

RESULTS = Path(__file__).parents[1] / "scores" / "generated-yields.csv"
SEEDS = range(1000 * len(KINDS), 1010 * len(KINDS))  # none of them was used in development


def measure(seed):
    case, rows = Case(seed), []
    for truth in (1.5, 0.3):
        holds, *shares = checked(case, truth)
        facts = seed, case.kind, case.count, case.allowed, truth
        is_right = covers(truth, *shares[1:])
        rows.append((*facts, int(holds), int(is_right), *(f"{one:.3g}" for one in shares)))
    return rows


def main():
    if not RESULTS.exists():
        columns = "seed,kind,variables,allowed,truth,holds,covers,estimate,low,high\n"
        RESULTS.write_text(columns, encoding="utf-8")
    done = {int(row["seed"]) for row in csv.DictReader(RESULTS.read_text("utf-8").splitlines())}
    with ProcessPoolExecutor() as pool:
        for rows in pool.map(measure, [seed for seed in SEEDS if seed not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
