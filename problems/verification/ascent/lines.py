"""The highest point on a line through a neighbourhood, by successive parabolas."""

import math

import numpy as np

from problems.arrays import Floats

_MOST_PEAKS = 2  # that are followed on one line
_LEAST_STEP = 0.1  # of the wider side of a bracket: a shorter step would not narrow it


class Line:
    """Heights at places along `direction`. Place 0 is the point from which the sweep began."""

    def __init__(self, direction: Floats, height: float) -> None:
        self.direction, self.places, self.heights = direction, np.zeros(1), np.array([height])
        self._expected: dict[float, float] = {}  # by proposed place
        self._resolved: set[float] = set()

    def add(self, places: Floats, heights: Floats, resolution: float) -> None:
        """A peak is resolved once a parabola has foretold its height."""
        for place, height in zip(places.tolist(), heights.tolist(), strict=True):
            if abs(height - self._expected.get(place, math.inf)) <= resolution:
                self._resolved.add(place)
        self.places, first = np.unique(np.append(self.places, places), return_index=True)
        self.heights = np.append(self.heights, heights)[first]

    @property
    def peaks(self) -> list[int]:
        """The highest first."""
        padded = np.concatenate([[-math.inf], self.heights, [-math.inf]])
        found = np.flatnonzero((self.heights > padded[:-2]) & (self.heights >= padded[2:]))
        return sorted(found.tolist(), key=lambda k: -self.heights[k])[:_MOST_PEAKS]

    @property
    def top(self) -> tuple[float, float]:
        """The highest place and its height. Of equals, it is the nearest to the beginning."""
        k = np.lexsort((abs(self.places), -self.heights))[0]
        return float(self.places[k]), float(self.heights[k])

    @property
    def expected_top(self) -> tuple[float, float]:
        """The same, by the parabola through the highest place and its neighbours."""
        return self._vertex(int(self.heights.argmax())) or self.top

    def proposals(self, resolution: float) -> tuple[Floats, float]:
        """Places that would sharpen the unresolved peaks, and how high the first could be."""
        places, ceiling = [], -math.inf
        for k in self.peaks:
            vertex, near = self._vertex(k), slice(max(k - 1, 0), k + 2)
            if vertex is None or not self._resolved.isdisjoint(self.places[near].tolist()):
                continue
            (place, height), gaps = vertex, np.diff(self.places[near])
            gain = height - self.heights[k]
            if len(gaps) == 2:
                # A concave peak lies below the secants from its neighbours, when they are extended.
                gain = (abs(np.diff(self.heights[near])) / gaps * gaps[::-1]).max()
                if abs(place - self.places[k]) < _LEAST_STEP * gaps.max():
                    place = self.places[k] + _LEAST_STEP * (gaps * (-1, 1))[gaps.argmax()]
            is_plateau = np.count_nonzero(self.heights == self.heights[k]) > 2
            if gain > resolution and not is_plateau:
                self._expected[float(place)] = self._parabola(k, place)
                places.append(place)
                ceiling = self.heights[k] + gain if k == self.heights.argmax() else ceiling
        return np.array(places), ceiling

    def _vertex(self, k: int) -> tuple[float, float] | None:
        """The top of the parabola at a peak, if it has one between the peak's neighbours."""
        if len(self.places) < 3:
            return None
        first, second, slope, curvature = self._newton_form(k)
        if not -math.inf < curvature < 0:
            return None
        place = (first + second - slope / curvature) / 2
        is_between = self.places[max(k - 1, 0)] < place < self.places[k : k + 2][-1]
        return (place, self._parabola(k, place)) if is_between else None

    def _parabola(self, k: int, place: float) -> float:
        first, second, slope, curvature = self._newton_form(k)
        rise = (place - first) * (slope + curvature * (place - second))
        return float(self.heights[self._window(k)][0] + rise)

    def _newton_form(self, k: int) -> tuple[float, float, float, float]:
        window = self._window(k)
        (a, b, c), (p, q, r) = self.places[window].tolist(), self.heights[window].tolist()
        return a, b, (q - p) / (b - a), ((r - q) / (c - b) - (q - p) / (b - a)) / (c - a)

    def _window(self, k: int) -> slice:
        first = min(max(k - 1, 0), len(self.places) - 3)
        return slice(first, first + 3)
