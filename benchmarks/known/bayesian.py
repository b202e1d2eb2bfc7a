"""BoTorch on a box, with a Gaussian process for each output and the corners as input noise."""

import functools
import warnings

import numpy as np
import torch
from botorch.acquisition.logei import qLogNoisyExpectedImprovement
from botorch.acquisition.multi_objective.multi_output_risk_measures import MARS
from botorch.acquisition.risk_measures import WorstCase
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.models.transforms.input import InputPerturbation
from botorch.optim import optimize_acqf
from botorch.sampling import SobolQMCNormalSampler
from botorch.utils.objective import apply_constraints
from gpytorch.mlls import ExactMarginalLogLikelihood

torch.set_num_threads(1)
warnings.simplefilter("ignore")


class Bayesian:
    """The box must have absolute tolerances, no conditions and no lists."""

    def __init__(self, box, designs, table):
        """`table` has each output's values at the designs."""
        self._box, self._names = box, list(table)
        self._low, high = box.bounds
        self._width = high - self._low
        self._sites = torch.tensor((designs - self._low) / self._width)
        self._values = torch.tensor(np.column_stack(list(table.values())))
        exact = None if box.noise else 1e-6 * self._values.var(0).expand_as(self._values)
        corners = torch.tensor(box.around(0 * self._low[None])[0] / self._width)
        if len(corners) > 8:  # half of them still has every pair of ends, in far less time
            corners = corners[corners.sign().prod(1) > 0]
        self._count = len(corners)
        self._model = SingleTaskGP(
            self._sites, self._values, exact, input_transform=InputPerturbation(corners)
        )
        fit_gpytorch_mll(ExactMarginalLogLikelihood(self._model.likelihood, self._model))

    def predict(self, points):
        """By output, the posterior means and standard errors."""
        sites = torch.tensor((points - self._low) / self._width).reshape(-1, 1, len(self._low))
        transform = self._model.input_transform
        transform.transform_on_eval = False
        with torch.no_grad():
            posterior = self._model.posterior(sites)
        transform.transform_on_eval = True
        means, errors = (
            one.reshape(*points.shape[:-1], -1).numpy()
            for one in (posterior.mean, posterior.variance.sqrt())
        )
        return {name: (means[..., k], errors[..., k]) for k, name in enumerate(self._names)}

    def next_by_worst_case(self, count):
        risk = WorstCase(self._count, preprocessing_function=lambda y: self._gains(y)[..., 0])
        return self._best_by(risk, count)

    def next_by_mars(self, rng):
        """Daulton and others' random Chebyshev scalarisation of the value at risk, here at 100%."""
        weights = torch.tensor(rng.dirichlet(np.ones(len(self._box.aims))))
        risk = MARS(1.0, self._count, weights, preprocessing_function=self._gains)
        risk.set_baseline_Y(self._model, self._sites)
        return self._best_by(risk, 1)

    def _gains(self, samples):
        """The objectives to be maximised, weighted by feasibility as in BoTorch's tutorials."""
        column, spreads = self._names.index, self._values.std(0)
        limits = [
            functools.partial(_excess, column(name), sign / spreads[column(name)], end)
            for name, sign, end in self._box.ends
        ]
        gains = []
        for name, sign in self._box.aims:
            floor = (-sign * self._values[:, column(name)]).min()
            gain = -sign * samples[..., column(name)] - floor
            gains.append(
                floor + (apply_constraints(gain, limits, samples, 0.0, 0.01) if limits else gain)
            )
        return torch.stack(gains, -1)

    def _best_by(self, risk, count):
        sampler = SobolQMCNormalSampler(torch.Size([64]))
        acquisition = qLogNoisyExpectedImprovement(
            self._model, self._sites, sampler, risk, prune_baseline=True, cache_root=True
        )
        cube = torch.tensor(np.outer([0.0, 1], np.ones(len(self._low))))
        found, _ = optimize_acqf(
            acquisition, cube, count, 3, 64, {"maxiter": 30}, retry_on_optimization_warning=False
        )
        return self._low + self._width * found.numpy()


def _excess(column, factor, end, samples):
    return factor * (samples[..., column] - end)
