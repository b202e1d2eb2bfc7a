"""From an examined design to its verdict, with the last doubts about the model."""

from dataclasses import replace

from problems.arrays import Floats
from problems.doubts import in_words
from problems.evaluation.record import Record
from problems.evaluation.scatter import FIXED_SEED, has_a_fixed_seed, noise_at, noise_in_one_value
from problems.evaluation.wiring import late_doubts
from problems.statement.specification import ONLY_OUTPUT
from problems.verification.neighbourhood import Neighbourhood
from problems.verification.result import WorstCase
from problems.verification.verdict import Coverage, Status


def concluded(
    seen: Neighbourhood, record: Record, coverage: Coverage, repeats: int, share: float
) -> WorstCase:
    """The repeats of the worst points may scatter by this share of a margin."""
    worst = WorstCase.among(seen, record, coverage)
    if worst.verdict.status is Status.FAILED or worst.is_barred:
        return worst
    if record.is_noisy:
        return replace(worst, doubt=FIXED_SEED if has_a_fixed_seed(record) else "")
    doubt = in_words(late_doubts(record, seen.rows, seen.worst_rows), record.problem.harmless)
    if not doubt and not record.has_failed(seen.worst_rows).any():
        doubt = noise_at(record, seen.excess, seen.worst_rows, repeats, share)
    return replace(worst, doubt=doubt)


def repeated(worst: WorstCase, again: Floats, share: float) -> WorstCase:
    """A plain problem's, in the light of further values at its worst point."""
    if (again == worst.value).all():
        return worst
    spread = worst.value - worst.outputs[ONLY_OUTPUT].lowest
    return replace(worst, doubt=noise_in_one_value(worst.value, spread, again, share))
