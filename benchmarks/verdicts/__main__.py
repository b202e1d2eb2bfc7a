"""Count wrong verdicts: `python -m benchmarks.verdicts [--solve] [--seeds N] [SETTING ...]`.

Without --solve, `worst_case` judges each shape against a limit that it breaks and one that it
holds. With it, `minimize` sizes a part to bear each shape.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from .trials import BROKEN, SETTINGS, SOUND, Trial

SIZES = (4, 7, 12, 25, 70)


def judged(case):
    trial, started = Trial(*case), time.process_time()
    broken, sound = trial.verdict(BROKEN), trial.verdict(SOUND)
    each = 1000 * (time.process_time() - started) / (broken.nfev + sound.nfev)
    return broken.holds, not sound.holds, sound.nfev, each


def solved(case):
    success, shortfall = Trial(*case).run()
    return success and shortfall > 1 - BROKEN, success and 1 - SOUND < shortfall <= 1 - BROKEN


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", default=list(SETTINGS))
    parser.add_argument("--solve", action="store_true")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--shapes", nargs="+")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    with ProcessPoolExecutor() as pool:
        for setting in given.settings:
            names = [name for name in SETTINGS[setting] if name in (given.shapes or [name])]
            seeds = range(given.seeds)
            cases = [(setting, a, b, c) for a in names for b in given.sizes for c in seeds]
            table = np.array(list(pool.map(solved if given.solve else judged, cases)), float)
            means = table.mean(axis=0)
            if given.solve:
                summary = "{:.1%} false successes, {:.1%} successes near the optimum"
                wrong = np.column_stack([table[:, 0], 1 - table[:, 1]])
            else:
                summary = "{:.1%} of broken designs pass, {:.1%} of sound ones do not; "
                summary += "{:.0f} evaluations, {:.2f} ms each"
                wrong = table[:, :2]
            print(f"{setting}, {len(cases)} cases: {summary.format(*means)}", flush=True)
            counts = wrong.reshape(len(names), len(given.sizes), -1, 2).sum(axis=2).astype(int)
            for name, count in zip(names, counts, strict=True):
                if count.any():
                    print(f"  {name}: wrong by size {count[:, 0]}, missed {count[:, 1]}")


if __name__ == "__main__":
    main()
