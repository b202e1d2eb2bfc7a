"""rtr as a heuristic: which search a problem gets."""

import numpy as np

from heuristics.core.ending import Ending
from heuristics.core.heuristic import DesignRun, Heuristic
from heuristics.mma.search import MovingAsymptotes, needs_mma
from heuristics.rtr import constants
from heuristics.rtr.descent.averaging import settle
from heuristics.rtr.front import FrontSearch
from heuristics.rtr.parameters import PARAMETERS
from heuristics.rtr.scheduler import Scheduler
from heuristics.rtr.surrogate.training_set import TrainingSet
from heuristics.rtr.yields.search import search_for_yield
from problems.surrogates.blas import single_threaded


def _search(run: DesignRun) -> Ending | None:
    record = run.record
    with single_threaded(), np.errstate(all="ignore"):
        if record.space.random:
            return search_for_yield(run)
        if record.specification.has_several:
            return FrontSearch(run, TrainingSet(record, run.parameters["memory"])).search()
        if needs_mma(record.space) and not record.is_noisy:
            return MovingAsymptotes(run).search()
        training = TrainingSet(record, run.parameters["memory"])
        if not record.is_noisy:
            return Scheduler(run, training).run()
        kept = constants.FOR_AVERAGING[bool(record.specification.limits)]
        with record.budget.reserving(int(kept * record.left)):
            Scheduler(run, training, is_final=False).run()
        if leader := run.incumbents.leader:
            settle(run, training, leader.design)
        return None


RTR = Heuristic("rtr", PARAMETERS, _search, sees_outputs=True)
