"""The closing summary of a comparison."""

from collections.abc import Iterator, Mapping, Sequence

from rich.table import Table
from rich.text import Text

from studies.analysis import findings
from studies.analysis.evidence import Evidence
from studies.analysis.scores import Instance, Scores
from studies.analysis.standings import Standings
from studies.analysis.understatement import Understatement
from tuner.cli.common import console, printable, table

_WIDTH = 80
_MOST_NAME_WIDTH = 32
_MOST_INSTANCES_IN_FULL = 3

_Cells = Mapping[str, Mapping[str, str]]  # by row, then by column


def print_summary(scores: Scores) -> None:
    output = console()
    output.width = min(output.width, _WIDTH)
    for part in _parts(scores, output.width):
        output.print(part, soft_wrap=False)


def _parts(scores: Scores, width: int) -> Iterator[Text | Table]:
    sampled, understatement = Standings(scores), Understatement(scores)
    yield printable(findings.headline(sampled), style="bold")
    if not sampled.instances:
        return
    if where := findings.leaders_by_dimension(sampled):
        yield printable(where)
    yield printable(f"{findings.scope(sampled)}, of {scores.budget:,} evaluations.\n")
    searched = understatement.searched
    if len(sampled.instances) <= _MOST_INSTANCES_IN_FULL or not sampled.shares():
        sections = [_means(each, sampled, searched) for each in sampled.instances]
    else:
        sections = [_shares(sampled, searched), _against_baselines(sampled), _one_to_one(sampled)]
        held = {name: {"all": f"{int(share)}"} for name, share in sampled.held().items()}
        sections.append(("Limits held, % of runs:", held))
    for title, cells in sections:
        if cells:
            yield printable(title)
            yield from _tables(cells, width)
    if sampled.shares():
        yield printable(
            "Best-equivalent: no other heuristic is significantly better (rank sums, 5%)."
        )
    notes = [
        Evidence(sampled).sentence,
        findings.effect_of_searching(understatement),
        *findings.caveats(sampled),
    ]
    notes += [f"Searched: {note}" for note in findings.caveats(searched) if note not in notes]
    yield from map(printable, filter(None, notes))


def _means(instance: Instance, *measures: Standings) -> tuple[str, _Cells]:
    cells: dict[str, dict[str, str]] = {}
    for standings in measures:
        if instance in standings.samples:
            best = standings.winners(instance)
            for name, mean in findings.written_means(standings, instance).items():
                row = cells.setdefault(name, {})
                row[standings.measure] = f"* {mean}" if name in best else mean
                runs = standings.samples[instance][name].size
                row["runs" if standings is measures[0] else "runs searched"] = f"{runs:,}"
    for name, share in measures[0].held(instance).items():
        cells[name]["limits held"] = f"{int(share)}%"
    legend = " (* best-equivalent)" if measures[0].winners(instance) else ""
    return f"Mean worst case on {instance}{legend}:", cells


def _shares(sampled: Standings, searched: Standings) -> tuple[str, _Cells]:
    dimensions = sampled.dimensions if len(sampled.dimensions) > 1 else []
    columns = {
        "all": sampled.shares(),
        **{f"{dimension}D": sampled.shares(dimension) for dimension in dimensions},
        "searched": searched.shares(),
    }
    overall = columns["all"]
    aside = f" (searched: {findings.run_counts(searched)})" if columns["searched"] else ""
    return f"Best-equivalent by sampled worst case, % of instances{aside}:", {
        name: {
            heading: f"{shares[name].percent:.0f}" if name in shares else "-"
            for heading, shares in columns.items()
            if shares
        }
        for name in sorted(overall, key=lambda name: -overall[name].percent)
    }


def _against_baselines(standings: Standings) -> tuple[str, _Cells]:
    return "Each against the baselines together, best-equivalent in % of instances:", {
        new: {
            name if name in standings.baselines else "itself": f"{shares[name].percent:.0f}"
            for name in (new, *standings.baselines)
            if name in shares
        }
        for new, shares in standings.against_baselines().items()
    }


def _one_to_one(standings: Standings) -> tuple[str, _Cells]:
    cells: dict[str, dict[str, str]] = {}
    for (name, rival), tally in standings.one_to_one().items():
        percents = " /".join(f"{percent:3.0f}" for percent in tally.percents)
        cells.setdefault(name, {})[f"against {rival}"] = percents
    return "One to one, % of instances better / equivalent / worse:", cells


def _tables(cells: _Cells, width: int) -> Iterator[Table]:
    """As many tables as it takes to show every column in full."""
    headings = dict.fromkeys(heading for row in cells.values() for heading in row)
    name_width = min(_MOST_NAME_WIDTH, max(map(len, ["heuristic", *cells])))
    group: list[str] = []
    used = name_width + 2
    for heading in headings:
        needed = 3 + max(len(heading), *(len(row.get(heading, "")) for row in cells.values()))
        if group and used + needed > width:
            yield _table(cells, group)
            group, used = [], name_width + 2
        group.append(heading)
        used += needed
    yield _table(cells, group)


def _table(cells: _Cells, headings: Sequence[str]) -> Table:
    rows = table()
    rows.add_column("heuristic", max_width=_MOST_NAME_WIDTH, overflow="fold")
    for heading in headings:
        rows.add_column(printable(heading), justify="right", overflow="fold")
    for name, row in cells.items():
        if any(heading in row for heading in headings):
            rows.add_row(printable(name), *(row.get(heading, "-") for heading in headings))
    return rows
