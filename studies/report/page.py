"""From scores to the page, through the templates."""

from problems.files import StrPath
from studies.analysis import findings
from studies.analysis.evidence import Evidence
from studies.analysis.scores import Scores
from studies.analysis.standings import Standings
from studies.analysis.understatement import Understatement
from studies.pages import write_page
from studies.report import figures, tables


def write_report(scores: Scores, path: StrPath) -> None:
    sampled, understatement = Standings(scores), Understatement(scores)
    write_page(
        path,
        "studies.report",
        scores=scores,
        sampled=sampled,
        measures=[each for each in (sampled, understatement.searched) if each.instances],
        understatement=understatement,
        curves=figures.convergence_plots(scores),
        figures=figures,
        findings=findings,
        tables=tables,
        evidence_of=Evidence,
    )
