"""What is left of a value when it is written in a format such as `.3f`."""

import math
import re

_PRECISION = re.compile(r"(?:\.(\d+))?([deEfFgGn%]?)$")


def formatted(value: float, form: str) -> str:
    return format(round(value) if form.endswith("d") else value, form)


def rounded(value: float, form: str) -> float:
    """The value that a program reads."""
    try:
        return float(formatted(value, form)) if form else value
    except ValueError:  # a percentage, or marks between thousands
        return value


def resolution(value: float, form: str) -> float:
    """The worth of the last digit that is written."""
    digits, kind = next(_PRECISION.finditer(form)).groups()
    if kind == "d":
        return 1.0
    if not (digits or kind) or kind == "%":
        return 0.0
    precision = int(digits or 6)
    if kind in ("f", "F"):
        return 10.0**-precision
    leading = math.floor(math.log10(abs(value))) if value else -300
    return 10.0 ** (leading - precision + (kind not in ("e", "E")))
