"""What the Gaussian processes share: distances, a kernel, and a factorisation that cannot fail."""

import math

import numpy as np
import scipy

from problems.arrays import Floats


def squared_distances(left: Floats, right: Floats) -> Floats:
    squares: Floats = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1)
    squares -= 2 * left @ right.T
    return np.abs(squares, out=squares)


def matern(distances: Floats) -> Floats:
    """Matérn's kernel of order 5/2."""
    stretched = math.sqrt(5) * distances
    return np.asarray((1 + stretched + stretched**2 / 3) * np.exp(-stretched))


def cholesky(matrix: Floats, noise: float = 0.0) -> tuple[Floats, float]:
    """The lower factor with `noise` on the diagonal, and more if rounding needs it."""
    while True:
        factor, fault = scipy.linalg.lapack.dpotrf(matrix + noise * np.eye(len(matrix)), lower=True)
        if not fault:
            return factor, noise
        if not np.isfinite(matrix).all():
            raise FloatingPointError("A covariance is not finite.")
        noise = max(10 * noise, 1e-14 * matrix.diagonal().max(), 1e-300)


def inverse_root(matrix: Floats, noise: float = 0.0) -> tuple[Floats, float]:
    """The inverse of Cholesky's factor, and the noise that it took."""
    factor, noise = cholesky(matrix, noise)
    return scipy.linalg.lapack.dtrtri(factor, lower=True)[0], noise
