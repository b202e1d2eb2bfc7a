"""The limit on an output: a minimum, a maximum, or a mask that differs along a list."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.errors import InputError
from problems.statement.quantities import interval, listed, number
from problems.statement.units import differ_in_scale
from problems.statement.variables import table_of

_End = float | tuple[float, ...] | None
_ROUNDING = 1e-9  # of an end of a range: a computed axis may miss it by so much


class Segment(NamedTuple):
    """A part of a mask. An end is one number, or has one for each element."""

    min: _End
    max: _End
    over: tuple[float, float] | None


@dataclass(frozen=True)
class Limit:
    """A mask has segments in place of `min` and `max`."""

    min: float | None = None
    max: float | None = None
    unit: str = ""
    segments: tuple[Segment, ...] = ()

    @property
    def scale(self) -> float:
        """What a margin is a share of: half the window, or the limit, or 1 if that is 0."""
        if self.segments:
            ends = np.hstack([end for one in self.segments for end in one[:2] if end is not None])
            return float(np.median(abs(ends[np.isfinite(ends)]))) or 1.0
        if self.min is not None and self.max is not None and self.min < self.max:
            return self.max / 2 - self.min / 2
        return abs(self.min or self.max or 1.0)

    def ends(self, name: str, size: int, axis: Floats | None) -> tuple[Floats, Floats]:
        """The lowest and the highest value of each element. Where segments overlap, all hold."""
        low, high = np.full(size, -math.inf), np.full(size, math.inf)
        for segment in self.segments or [Segment(self.min, self.max, None)]:
            is_inside = _inside(segment.over, name, size, axis)
            for end, array, tighter in ((segment.min, low, np.fmax), (segment.max, high, np.fmin)):
                if end is None:
                    continue
                values = np.array(end)
                if values.ndim and len(values) not in (size, is_inside.sum()):
                    raise InputError(
                        f"The mask of {name} has {len(values)} entries, but the output has {size}."
                    )
                values = values[is_inside] if values.shape == (size,) else values
                array[is_inside] = tighter(array[is_inside], values)
        for element in np.flatnonzero(low > high)[:1]:
            where = f"in element {element}" if axis is None else f"at {axis[element]:g}"
            raise InputError(f"The mask of {name} has its min above its max {where}.")
        return low, high

    def parts(self) -> list["Limit"]:
        """Each segment as a mask of its own, if there are several."""
        if len(self.segments) < 2:
            return []
        return [Limit(None, None, self.unit, (one,)) for one in self.segments]

    def between(self, low: float, high: float) -> "Limit":
        """That of one element."""
        least, most = (float(end) if math.isfinite(end) else None for end in (low, high))
        return Limit(least, most, self.unit)

    def described(self) -> list[Any]:
        """As JSON."""
        if not self.segments:
            return [self.min, self.max]
        return [
            [np.ma.masked_invalid([one] if one is not None else []).tolist() for one in segment]
            for segment in self.segments
        ]

    def __str__(self) -> str:
        if self.segments:
            return "a mask"
        if self.min is None:
            return f"at most {self.max:g}"
        return f"at least {self.min:g}" if self.max is None else f"{self.min:g} to {self.max:g}"


def read_limit(name: str, given: object, unit: str, axis_unit: str) -> Limit:
    place, segments = f"limits.{name}", []
    parts = None if isinstance(given, Mapping) else listed(given)
    is_segmented = bool(parts) and all(isinstance(part, Mapping) for part in parts or ())
    for part in parts if parts and is_segmented else [given]:
        table = table_of(part, ("min", "max", "over", "unit"), place)
        if unit and differ_in_scale(unit, table.get("unit") or unit):
            raise InputError(
                f"{name} is in {unit}, but its limit in {table['unit']}. Use one unit."
            )
        unit = table.get("unit", unit)
        low, high = (_end(table.get(key), key, place, unit) for key in ("min", "max"))
        if low is None and high is None:
            raise InputError(f"{place} needs min, max or both.")
        if isinstance(low, float) and isinstance(high, float) and low > high:
            raise InputError(f"{place} has its min of {low:g} above its max of {high:g}.")
        over = table.get("over")
        over = None if over is None else interval(over, f"The ends of {place}.over", axis_unit)
        segments.append(Segment(low, high, over))
    if len(segments) > 1 or over or isinstance(low, tuple) or isinstance(high, tuple):
        return Limit(None, None, unit, tuple(segments))
    return Limit(low, high, unit)


def _end(given: object, key: str, place: str, unit: str) -> _End:
    """In a list, None or infinity on the safe side leaves an element free."""
    entries, free = listed(given), math.inf if key == "max" else -math.inf
    if entries is None:
        return None if given is None else number(given, f"{place}.{key}", unit)
    values = tuple(
        free
        if one is None or (isinstance(one, numbers.Real) and one == free)
        else number(one, f"Each entry of {place}.{key}", unit)
        for one in entries
    )
    if not any(map(math.isfinite, values)):
        raise InputError(f"{place}.{key} holds no number.")
    return values


def _inside(over: tuple[float, float] | None, name: str, size: int, axis: Floats | None) -> Any:
    if over is None:
        return np.ones(size, bool)
    assert axis is not None
    if len(axis) != size:
        raise InputError(f"The output {name} has {size} elements, but its axis has {len(axis)}.")
    first, last = over
    slack = _ROUNDING * max(abs(first), np.ptp(axis) / size**2), _ROUNDING * abs(last)
    is_inside = (first - slack[0] <= axis) & (axis <= last + slack[1])
    if not is_inside.any():
        raise InputError(
            f"limits.{name} has over = [{first:g}, {last:g}], which holds no point of its axis. "
            f"That runs from {axis.min():g} to {axis.max():g}."
        )
    return is_inside
