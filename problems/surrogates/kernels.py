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


def smooth_matern(squares: Floats, rough: float) -> Floats:
    """Matérn's of order 7/2, plus a share of order 3/2 for outputs with kinks.

    It takes most of a run's time, so it works in place and overwrites the squared distances.
    """
    distances = np.sqrt(squares, out=squares)
    covariances = distances * (1 / 15)
    for coefficient in (0.4, 1 + rough):
        covariances += coefficient
        covariances *= distances
    covariances += 1 + rough
    covariances *= np.exp(np.negative(distances, out=distances), out=distances)
    return covariances


def smooth_matern_parts(squares: Floats, rough: float) -> tuple[Floats, Floats, Floats]:
    """The kernel, minus twice its derivative by the squared distances, and its rough part."""
    distances = np.sqrt(squares)
    fall = np.exp(-distances)
    coarse = (1 + distances) * fall
    curved = squares * fall
    covariances = (1 + rough) * coarse + curved * (0.4 + distances / 15)
    return covariances, coarse / 5 + curved / 15 + rough * fall, coarse


def length_gradient(sites: Floats, pulls: Floats) -> Floats:
    """Of a log-likelihood, by the logarithm of each coordinate's length.

    The `sites` are divided by the lengths. `pulls` is (ααᵀ − K⁻¹) times the kernel's decays, as in
    equation 5.9 of Rasmussen and Williams. It is overwritten.
    """
    np.fill_diagonal(pulls, 0)
    return np.asarray(pulls.sum(axis=1) @ sites**2 - (sites * (pulls @ sites)).sum(axis=0))
