"""Making any heuristic search from the user's start: first near it, and then everywhere."""

from heuristics.run.plain_search import PlainSearch
from heuristics.run.result import Answer
from problems.arrays import Floats

# For each local search: its share of the budget, and its reach as a share of the ranges. The second
# is made only if the first has ended at the edge of its box.
_LOCAL_SEARCHES = ((0.35, 0.1), (0.2, 0.2))
_EDGE = 0.8  # of the reach


def search_from(plain: PlainSearch, budget: int, start: Floats | None) -> Answer:
    answers, left, widths = [], budget, plain.region.upper - plain.region.lower
    for share, reach in _LOCAL_SEARCHES:
        if start is None or (allowed := int(share * budget)) < 1:
            break
        answers.append(answer := plain.search(allowed, 0, allowed / budget, (start, reach), start))
        if plain.session.is_stopped:
            return answer
        left -= len(answer.history.values)
        start = (
            answer.design if (abs(answer.design - start) > _EDGE * reach * widths).any() else None
        )
    answers.append(plain.search(left, share=left / budget))
    return min(answers, key=lambda answer: answer.worst.value)
