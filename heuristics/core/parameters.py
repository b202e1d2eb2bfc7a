"""A parameter's one declaration. Validation, the tuning space and the docs follow from it."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.names import resolve
from problems.sizes import whole_number

Value = bool | int | float | str


@dataclass(frozen=True)
class Parameter:
    """A setting of a heuristic. The type of `default` (bool, int, float or str) is its kind.

    Args:
        name: The keyword by which the heuristic gets it.
        default: Its value where nothing has been tuned.
        tuning: The range that the tuner searches. Without one, a number is preset. A bool is tuned
            over both values.
        limits: The values with which the heuristic can run at all.
        log: Whether the range is searched on a logarithmic scale.
        choices: The texts over which a str parameter is tuned.
        meaning: A sentence for the reader.
        when: By another parameter's name, the value or list of values with which this one counts.
            Otherwise it is not tuned, and the heuristic gets its default.
    """

    name: str
    default: Value
    tuning: tuple[float, float] | None = None
    _: KW_ONLY
    limits: tuple[float, float] = (-math.inf, math.inf)
    log: bool = False
    choices: tuple[str, ...] = ()
    meaning: str = ""
    when: Mapping[str, Any] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if isinstance(self.default, str) != bool(self.choices):
            raise InputError(f"{self.name}: choices and a text as the default go together.")
        if isinstance(self.default, np.bool_):
            object.__setattr__(self, "default", bool(self.default))
        if isinstance(self.default, bool) and self.tuning is not None:
            raise InputError(f"{self.name} is true or false, so it takes no tuning range.")
        if self.when is not None and not isinstance(self.when, Mapping):
            raise InputError(
                f'{self.name}: when must be a dict such as {{"cooling": "geometric"}}, '
                f"not {self.when!r:.80}."
            )
        self.check(self.default)
        if self.tuning is not None:
            low, high = (float(self.check(end)) for end in self.tuning)
            if low > high:
                raise InputError(f"The tuning range of {self.name} is reversed: {self.tuning}.")
            if self.log and low <= 0:
                raise InputError(f"The logarithmic range of {self.name} must lie above 0.")

    @property
    def tuned(self) -> bool:
        return self.tuning is not None or bool(self.options)

    @property
    def options(self) -> tuple[Value, ...]:
        """All its values, unless it is a number."""
        return (False, True) if isinstance(self.default, bool) else tuple(self.choices)

    def check(self, value: object) -> Value:
        """`value` as this parameter's kind, if it is within the limits."""
        if self.choices:
            return str(value) if value in self.choices else resolve(value, self.choices, self.name)
        if isinstance(self.default, bool):
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{self.name} must be true or false, not {value!r}.")
            return bool(value)
        low, high = self.limits
        if isinstance(self.default, int):
            return whole_number(self.name, value, low, high)
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        number = float(value) if is_number else math.nan  # type: ignore[arg-type]
        if not (math.isfinite(number) and low <= number <= high):
            raise InputError(
                f"{self.name} must be a finite number from {low:g} to {high:g}, not {value!r}."
            )
        return number
