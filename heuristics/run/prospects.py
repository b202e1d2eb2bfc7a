"""Whether a search had settled, whether its descents agreed, and what the user might do next."""

from dataclasses import dataclass

from heuristics.core.heuristic import Findings

STILL_GAINING = "The search was still gaining, so a larger budget may find a better design."


@dataclass(frozen=True)
class Prospects:
    """None stands for what the heuristic cannot tell."""

    settled: bool | None = None
    descents: int | None = None
    descents_agreeing: int | None = None
    larger_budget_may_pay: bool | None = None
    advice: str = ""


def prospects_of(findings: Findings, is_spent: bool, objective: str, is_noisy: bool) -> Prospects:
    count, agreeing = findings.descents, findings.agreeing
    if findings.is_settled is None or not count:
        return Prospects()
    is_settled = findings.is_settled
    may_pay = not is_settled or (is_spent and (agreeing < 2 or is_noisy))
    if count == 1:
        agreement = "It made one descent, so a better local optimum may exist."
    elif agreeing == 1:
        agreement = f"Only 1 of its {count} separate descents got this far."
    elif agreeing == count:
        agreement = f"Each of its {count} separate descents got this far."
    else:
        agreement = f"Of its {count} separate descents, {agreeing} got this far."
    if is_noisy:
        sentences = [agreement.replace("It ", "The search ").replace(" its ", " the ")]
        sentences.append("A larger budget would average out more of the noise.")
        sentences[:0] = [] if is_settled else [STILL_GAINING]
    elif not is_settled:
        sentences = [STILL_GAINING, agreement]
    else:
        budget = f"A larger budget {'may' if may_pay else 'is unlikely to'} pay."
        sentences = ["The search had settled.", agreement, budget]
    if findings.has_kinks:
        sentences.append(
            f"The objective {objective} has kinks, as the maximum of a list has. If it is one, "
            "return the list itself, since its elements are far easier to model."
        )
    return Prospects(is_settled, count, agreeing, may_pay, " ".join(sentences))
