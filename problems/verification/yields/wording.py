"""Yields and failure rates as an engineer would write them."""

import math

from problems.verification.yields.shares import Share

_IN_PPM = 0.01  # the failure rate below which parts per million are easier to read
_LEAST = 1e-9  # a lower failure rate is beyond any estimate


def percent(good: float, is_exact: bool = False) -> str:
    """With as many digits as show two of the failures."""
    if is_exact or good == 1:
        return f"{100 * good:.12g}%"
    return f"{100 * good:.{min(max(-math.floor(math.log10(1 - good)), 1), 10)}f}%"


def rate_in_words(bad: float) -> str:
    if bad >= _IN_PPM:
        return f"{100 * bad:.3g}%"
    ppm = float(f"{1e6 * bad:.3g}")
    return "under 0.001 ppm" if bad < _LEAST else f"{ppm:,g} ppm"


def yield_in_words(good: Share) -> str:
    if 1 - good.estimate < _LEAST:
        return f"above {percent(min(good.low, 1 - _LEAST))}"
    words = f"{percent(good.estimate)} (95% interval {percent(good.low)} to {percent(good.high)}"
    bad = 1 - good.estimate
    return words + f"; {rate_in_words(bad)} fail" * (bad < _IN_PPM) + ")"
