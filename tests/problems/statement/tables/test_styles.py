"""Random tables as programs write them. Each is read exactly, and refused once a row is spoilt."""

import numpy as np
import pytest

from problems.errors import InputError
from problems.statement.part_table import read_part_table
from problems.statement.tables.column import read_column
from problems.statement.tables.layout import TableError

NAMES = ["web", "upper flange", "root", "end plate", "M8", "tip", "rib", "left spar cap", "skin"]
SPOILT = ["#DIV/0!", "#N/A", "None", "*******", "failed", "1.2.3", "-", "12abc"]


def plain(value):
    return f"{value:.6e}"


def german(value):
    return f"{value:.4f}".replace(".", ",")


def grouped(value):
    return f'"{value:,.2f}"'


def fortran(value):
    return f"{value:.5E}".replace("E", "D")


# By style: the text above the rows, a row, the text below, the heading, the column, and a cell.
STYLES = {
    "spreadsheet": (
        "Results,,\n\ncase,load,note\n-,kN,\n",
        "{name},{y},\n",
        ",,\n",
        "load",
        2,
        grouped,
    ),
    "German spreadsheet": (
        "Fall;Last [kN];Zeit\r\n",
        "{name};{y};{k},5\r\n",
        "",
        "Last",
        2,
        german,
    ),
    "tabs": ("member\tstress (MPa)\n", "{name}\t{y}\n", "\nSource: model 3\n", "stress", 2, german),
    "pandas": (",t,y\n", "{k},{t},{y}\n", "", "y", 3, plain),
    "pandas printed": (
        "   member   y\n",
        "{k}  {name}  {y}\n",
        "\n[9 rows x 2 columns]\n",
        "y",
        3,
        plain,
    ),
    "names and spaces": (
        "member stress\n",
        "{name} {y}\n",
        "Elapsed time: 3.2\n",
        "stress",
        2,
        plain,
    ),
    "Markdown": ("| t | y |\n|---|--:|\n", "| {t} | {y} |\n", "", "y", 3, plain),
    "Fortran": (" RUN 12\n   T    Y\n  (S)  (M)\n", " {t} {y}\n", " END OF RUN\n", "Y", 2, fortran),
    "ngspice": (
        "No. of Data Rows : 9\n   Transient Analysis  Thu Jan  1 10:00:00  2026\n-----\n"
        "Index   time            v(out)\n-----\n",
        "{k}\t{t}\t{y}\t\n",
        "\n\nTotal analysis time (seconds) = 0.002\n\nTotal DRAM available = 7897.3 MB.\n",
        "v(out)",
        3,
        plain,
    ),
    "LTspice": (
        "Circuit: * rc.asc\n.step r=1\n\nMeasurement: peak\n  step\tMAX(v(a))\tFROM\tTO\n"
        "  1\t2\t0\t1\n\nMeasurement: gain\n  step\tvo/vi\n",
        "     {k}\t{y}\n",
        "\nMeasurement: loss\n  step\tp/q\n  1\t77\n\nDate: Thu Jan 1 2026\ntnom = 27\ntemp = 27\n",
        "vo/vi",
        None,
        plain,
    ),
    "LTspice steps": ("time\tV(o)\n", "Step Information: R={k}K\n{t}\t{y}\n", "", "V(o)", 2, plain),
    "Xyce": (
        "Index  TIME  V(2)\n",
        "{k}  {t}  {y}\n",
        "End of Xyce(TM) Simulation\n",
        "V(2)",
        3,
        plain,
    ),
    "CalculiX": (
        "\n displacements (vx,vy,vz) for set TIP and time  0.1000000E+01\n\n",
        "   {k} {t} {y} {t}\n",
        "\n forces (fx,fy,fz) for set ROOT and time  0.1000000E+01\n\n   1 7.0 8.0 9.0\n"
        "\n stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set E and time  0.1E+01\n\n"
        " 1 1 1.0 2.0 3.0 4.0 5.0 6.0\n",
        "vy",
        None,
        plain,
    ),
    "OpenFOAM": (
        "# Cd of a wing\n# lRef : 1\n#\n# Time  \tCd  \tCl\n",
        "{k}  \t{y}\t{t}\n",
        "",
        "Cd",
        2,
        plain,
    ),
    "OpenFOAM vectors": (
        "# CofR : (0 0 0)\n# Time\t(total_x total_y total_z)\n",
        "{k}\t({t} {y} {t})\n",
        "",
        "total_y",
        3,
        plain,
    ),
    "SU2": ('"Inner_Iter",  "rms[Rho]"  ,  "CD"\n', "   {k},   {t},   {y}\n", "", "CD", 3, plain),
    "XFOIL": (
        "   XFOIL   Version 6.99\n\n Calculated polar for: NACA 2412\n\n"
        " 1 1 Reynolds number fixed   Mach number fixed\n\n xtrf =   1.000 (top)   1.000 (bottom)\n"
        " Mach =   0.000     Re =     1.000 e 6     Ncrit =   9.000\n\n"
        "   alpha    CL      CD\n  ------ ------- -------\n",
        "  {k}.000  {y}  {t}\n",
        "",
        "CL",
        2,
        plain,
    ),
}


def value_in(cell):
    bare = cell.strip('"').replace(",", "") if cell[0] == '"' else cell.replace(",", ".")
    return float(bare.replace("D", "E"))


def drawn(style, rng, spoilt=None):
    above, row, below, heading, column, written = STYLES[style]
    count = rng.integers(3, len(NAMES) + 1)
    cells = [written(one) for one in rng.normal(size=count) * 10.0 ** rng.integers(-2, 7, count)]
    values = list(map(value_in, cells))
    if spoilt:
        cells[rng.integers(count)] = spoilt
    rows = (row.format(k=k, name=NAMES[k], t=plain(k / 7), y=cell) for k, cell in enumerate(cells))
    return above + "".join(rows) + below, [heading, *[column] * bool(column)], values


@pytest.mark.parametrize("style", STYLES)
def test_a_table_is_read_exactly(style, tmp_path):
    for seed in range(15):
        text, columns, values = drawn(style, np.random.default_rng(seed))
        (tmp_path / "t").write_bytes(text.encode())
        for column in columns:
            assert read_column(tmp_path / "t", column).values.tolist() == values, text


@pytest.mark.parametrize("style", STYLES)
def test_a_table_with_a_spoilt_cell_is_refused(style, tmp_path):
    for seed in range(80):
        text, columns, _ = drawn(style, np.random.default_rng(seed), SPOILT[seed % len(SPOILT)])
        (tmp_path / "t").write_bytes(text.encode())
        for column in columns:
            with pytest.raises(TableError):
                pytest.fail(f"{read_column(tmp_path / 't', column)} in {column} of\n{text}")


@pytest.mark.parametrize("style", ["spreadsheet", "German spreadsheet", "tabs"])
def test_a_table_of_parts_has_the_same_numbers(style, tmp_path):
    for seed in range(60):
        spoilt = SPOILT[seed % len(SPOILT)] if seed % 3 else None
        text, (heading, _), values = drawn(style, np.random.default_rng(seed), spoilt)
        (tmp_path / "t").write_bytes(text.encode())
        try:
            table = read_part_table(tmp_path / "t")
        except InputError:
            assert spoilt
            continue
        assert list(table.parts) == NAMES[: len(values)], text
        assert (heading in table.faults) == bool(spoilt), text
        assert spoilt or [part[heading] for part in table.parts.values()] == values


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a,y\nweb,200\nroot,"1,200"\n', "may be 1.200 or 1200"),
        ('a,y\nweb,200.5\nroot,"1,200"\n', [200.5, 1200]),
        ('a,y\nweb,"0,5"\nroot,"1,200"\n', [0.5, 1.2]),
        ("a;y\nweb;200\nroot;1.200\n", "may be 1.200 or 1200"),
        ("a;y\nweb;1.234,5\nroot;1.200\n", [1234.5, 1200]),
        ("a,y\n#3,900\nroot,1\n", [900, 1]),
        ("a,y\nweb,1\n# 3,900\n", "line 3"),
        ("y,t\n5,1\n#N/A,2\n9,3\n", "line 3"),
        ("a y\nweb 1\nupper flange buckled\n", "line 3"),
        ("a y\nweb 1\n\nLoad case 2\nweb 900\n", "line 4"),
        ("t y\n1 2\n\nSecond run\nof three\n\nt y\n1 3\n", [2, 3]),
        ("t y\n1 2\n\nu y z\n1 3 4\n", "several tables"),
        ("i y a b\n0 2 5 6\n\ni y c\n0 2 7\n", [2]),
        ("a,y\nweb,1\nfinished part,900\n", [1, 900]),
        ("a y\nend 900\nfinished part 2\n", [900, 2]),
        ("y,20,40\n1,2,3\n", [1]),
        ("t,y,z\n1,2,\n2,3,-\n3,4,5\n", [2, 3, 4]),
        ("y\n5\n-\n9\n", "line 3"),
        ("y\nNone\n9\n", "line 2"),
    ],
)
def test_a_cell_or_a_line_with_two_meanings(text, expected, tmp_path):
    (tmp_path / "t").write_text(text)
    if isinstance(expected, str):
        with pytest.raises(TableError, match=expected):
            read_column(tmp_path / "t", "y")
    else:
        assert read_column(tmp_path / "t", "y").values.tolist() == expected


def test_the_summary_names_what_was_passed_over(tmp_path):
    (tmp_path / "t").write_text("Title\nt y\n1 2\n# note\n2 3\n\nDone\n")
    assert read_column(tmp_path / "t", "y").summary == "2 rows, passing over lines 1 to 2, 4, 7"
