"""From scores to the page, through the templates."""

import functools

import jinja2

from problems.inputs.files import StrPath, write_atomically
from studies.analysis import findings
from studies.analysis.evidence import Evidence
from studies.analysis.scores import Scores
from studies.analysis.standings import Standings
from studies.analysis.understatement import Understatement
from studies.report import tables
from studies.report.box_plots import box_plot
from studies.report.convergence import convergence_plots


def write_report(scores: Scores, path: StrPath) -> None:
    sampled, understatement = Standings(scores), Understatement(scores)
    page = _template().render(
        scores=scores,
        sampled=sampled,
        measures=[each for each in (sampled, understatement.searched) if each.instances],
        understatement=understatement,
        curves=convergence_plots(scores),
    )
    write_atomically(path, page)


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("studies.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        findings=findings, tables=tables, box_plot=box_plot, evidence_of=Evidence
    )
    environment.filters.update(number=findings.number, grouped="{:,}".format)
    return environment.get_template("page.html")
