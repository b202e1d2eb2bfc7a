"""62 points with values from an independent implementation.

`value` is f(x), `sampled` the largest of a million uniform samples of the ball, and `searched` the
highest value found by a method that knows the function's structure.
"""

import json
from pathlib import Path

_LINES = (Path(__file__).parent / "data" / "worst-cases.jsonl").read_text().splitlines()
POINTS = [json.loads(line) for line in _LINES]


def label(point):
    return f"{point['problem']}-{len(point['x'])}d"
