"""A parameter's one declaration. Validation, the tuning space and the docs follow from it."""

import math
import numbers
from dataclasses import KW_ONLY, dataclass

from problems.errors import InputError
from problems.inputs.names import resolve
from problems.inputs.sizes import whole_number

Value = int | float | str


@dataclass(frozen=True)
class Parameter:
    """A setting of a heuristic. The type of `default` (int, float or str) is its kind.

    Args:
        name: The keyword by which the heuristic gets it.
        default: Its value where nothing has been tuned.
        tuning: The range that the tuner searches. Without one, a number is preset.
        limits: The values with which the heuristic can run at all.
        log: Whether the range is searched on a logarithmic scale.
        choices: The texts over which a str parameter is tuned.
        meaning: A sentence for the reader.
    """

    name: str
    default: Value
    tuning: tuple[float, float] | None = None
    _: KW_ONLY
    limits: tuple[float, float] = (-math.inf, math.inf)
    log: bool = False
    choices: tuple[str, ...] = ()
    meaning: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.default, str) != bool(self.choices):
            raise InputError(f"{self.name}: choices and a text as the default go together.")
        self.check(self.default)
        if self.tuning is not None:
            low, high = (float(self.check(end)) for end in self.tuning)
            if low > high:
                raise InputError(f"The tuning range of {self.name} is reversed: {self.tuning}.")
            if self.log and low <= 0:
                raise InputError(f"The logarithmic range of {self.name} must lie above 0.")

    @property
    def tuned(self) -> bool:
        return self.tuning is not None or bool(self.choices)

    def check(self, value: object) -> Value:
        """`value` as this parameter's kind, if it is within the limits."""
        if self.choices:
            return str(value) if value in self.choices else resolve(value, self.choices, self.name)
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
