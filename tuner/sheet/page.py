"""A design sheet as one HTML file that needs no network."""

import html
from collections.abc import Iterable, Sequence
from pathlib import Path

from heuristics.run.result import RunHistory
from tuner.plot.figures import convergence
from tuner.plot.markup import element, embedded, write_document
from tuner.sheet import figures
from tuner.sheet.content import Sheet
from tuner.sheet.curves import curve

_NO_PROOF = "A worst case is the worst that was found, and no proof."
_STYLE = (
    "body{max-width:700px;print-color-adjust:exact}code{overflow-wrap:anywhere}.small{color:#555;font-size:.9em}"
    "h2{margin-top:1.5em}.scroll{overflow-x:auto}"
    "table{border-collapse:collapse;margin:.7em 0;font-variant-numeric:tabular-nums}"
    "td,th{padding:.3em 1.4em .3em .4em;text-align:left;border-bottom:1px solid #ddd}"
    "tr.broken{background:#fdecea;color:#b71c1c;font-weight:600}"
    "#verdict{font-size:1.25em;padding:.6em .8em;background:#fdecea;border-left:6px solid #c62828}"
    "#verdict.holds{background:#eaf5ea;border-color:#2e7d32}"
    ".warning{padding:.4em .8em;background:#fff8e1;border-left:6px solid #f9a825}"
    "@page{margin:12mm}@media "
    "print{body{margin:0;padding:0;font-size:13px}.scroll{overflow:visible}"
    "h2,h2+p{break-after:avoid}tr,.plotly-graph-div{break-inside:avoid}}"
)


def write_sheet(path: Path, sheet: Sheet, history: RunHistory | None = None) -> None:
    title, outputs = f"Design sheet: {sheet.problem.name}", sheet.outputs
    state = "holds" if sheet.worst.holds else "fails"
    headings = "Output", "Limit", "Nominal", "Worst case", "Margin"
    body = [
        element("h1", title),
        f'<p id="verdict" class="{state}">{html.escape(sheet.verdict)}</p>',
        element("p", f"{sheet.worst.verdict.evidence} {_NO_PROOF}".strip()),
        element("p", sheet.origin),
        f'<p id="provenance" class="small">{html.escape(sheet.provenance)}</p>',
        *(f'<p class="warning">Warning: {html.escape(text)}</p>' for text in sheet.worst.warnings),
        *([element("p", sheet.yield_in_words)] if sheet.chance else []),
        element("h2", "Design"),
        element("p", sheet.shape),
        _table(["Name", "Value", "Tolerance", "Kind"], sheet.inputs),
        f'<p class="small">To check it again: <code>{html.escape(sheet.command)}</code></p>',
        element("h2", "Outputs"),
        _table(headings, [one.row for one in outputs], [one.is_broken for one in outputs]),
    ]
    if not all(one.is_curve for one in outputs):
        legend = "A bar spans all values seen, a dot is the nominal, and red areas are forbidden."
        body += [element("p", legend), embedded(figures.margins(sheet), "margins")]
    curves = [one for one in outputs if one.is_curve]
    body += [embedded(curve(one), f"curve-{k}") for k, one in enumerate(curves)]
    if gains := sheet.gains:
        items = "".join(element("li", sentence) for sentence in gains)
        body += [element("h2", "What the limits cost"), f'<ul id="gains">{items}</ul>']
    if any(one.output.causes for one in outputs):
        body += [
            element("h2", "What uses up each margin"),
            element("p", "The shares in the way from an output's nominal value to its worst case."),
            embedded(figures.causes(sheet), "causes"),
        ]
    if lines := [[one.label, corner] for one in outputs if (corner := one.corner)]:
        body += [element("h2", "Worst corners"), _table(["Output", "Inputs that matter"], lines)]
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
