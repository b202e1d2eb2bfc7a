"""A design sheet as one HTML file that needs no network."""

import html
from collections.abc import Iterable, Sequence
from pathlib import Path

from heuristics.run.result import RunHistory
from tuner.plot.figures import convergence
from tuner.plot.markup import element, embedded, write_document
from tuner.sheet import figures
from tuner.sheet.content import Sheet

_STYLE = (
    "body{max-width:960px}h2{margin-top:1.5em}.scroll{overflow-x:auto}"
    "table{border-collapse:collapse;margin:.7em 0;font-variant-numeric:tabular-nums}"
    "td,th{padding:.3em 1.4em .3em .4em;text-align:left;border-bottom:1px solid #ddd}"
    "tr.broken{background:#fdecea;color:#b71c1c;font-weight:600}"
    "#verdict{font-size:1.25em;padding:.6em .8em;background:#fdecea;border-left:6px solid #c62828}"
    "#verdict.holds{background:#eaf5ea;border-color:#2e7d32}"
    ".warning{padding:.4em .8em;background:#fff8e1;border-left:6px solid #f9a825}"
    "@media print{h2{break-after:avoid}table,.plotly-graph-div{break-inside:avoid}}"
)


def write_sheet(path: Path, sheet: Sheet, history: RunHistory | None = None) -> None:
    title, outputs = f"Design sheet: {sheet.problem.name}", sheet.worst.outputs
    state = "holds" if sheet.worst.holds else "fails"
    headings = "Output", "Limit", "Nominal", "Worst case", "Margin", "Unit"
    body = [
        element("h1", title),
        f'<p id="verdict" class="{state}">{html.escape(sheet.verdict)}</p>',
        element("p", f"{sheet.origin} A worst case is the worst that was found, and no proof."),
        *(f'<p class="warning">Warning: {html.escape(text)}</p>' for text in sheet.worst.warnings),
        *([element("p", sheet.yield_in_words)] if sheet.chance else []),
        element("h2", "Design"),
        element("p", sheet.shape),
        _table(["Name", "Value", "Tolerance", "Unit", "Kind"], sheet.inputs),
        element("h2", "Outputs"),
        _table(headings, [row[:-1] for row in sheet.rows], [row.is_broken for row in sheet.rows]),
        element(
            "p", "A bar spans all values seen, a dot is the nominal, and red areas are forbidden."
        ),
        embedded(figures.margins(sheet), "margins"),
    ]
    if any(output.causes for output in outputs.values()):
        body += [
            element("h2", "What uses up each margin"),
            element("p", "The shares in the way from an output's nominal value to its worst case."),
            embedded(figures.causes(sheet), "causes"),
        ]
    corners = [sheet.corner(name) for name in outputs]
    if any(corners):
        lines = [[row.name, *at.values()] for row, at in zip(sheet.rows, corners, strict=True)]
        body += [element("h2", "Worst corners"), _table(["Output", *corners[0]], lines)]
    if history is not None:
        figure = convergence(history, sheet.worst)
        figure.update_yaxes(
            title=html.escape(sheet.problem.specification.objective or "least margin")
        )
        body += [element("h2", "The search"), embedded(figure, "convergence")]
    write_document(path, title, body, _STYLE)


def _table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], broken: Sequence[bool] = ()
) -> str:
    lines = [f"<tr>{''.join(element('th', heading) for heading in headings)}</tr>"]
    for k, row in enumerate(rows):
        opening = '<tr class="broken">' if broken and broken[k] else "<tr>"
        lines.append(f"{opening}{''.join(element('td', cell) for cell in row)}</tr>")
    return f'<div class="scroll"><table>{"".join(lines)}</table></div>'
