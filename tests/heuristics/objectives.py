import numpy as np

SQUARE = [(-2, 2), (-2, 2)]


def bowl(x):
    return float(((x - 0.5) ** 2).sum())


class Recorded:
    """Keeps the very arrays that it is given, and can raise on one call."""

    def __init__(self, fun=bowl, error=None, on_call=None):
        self.fun, self.error, self.on_call, self.points = fun, error, on_call, []

    def __call__(self, x):
        if len(self.points) + 1 == self.on_call:
            self.on_call = None
            raise self.error
        self.points.append(x)
        return self.fun(x)


def assert_same_run(first, second):
    np.testing.assert_array_equal(first.history.points, second.history.points)
    np.testing.assert_array_equal(first.x, second.x)
    assert (first.fun, first.nfev, first.nfail) == (second.fun, second.nfev, second.nfail)
