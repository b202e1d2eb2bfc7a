"""Likely mistakes in a program's input files, which show without running it."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from problems.doubts import Doubt
from problems.models.programs.placeholders import placeholders_in

_BRACES = re.compile(r"(\$?)\{([^{}\n]{1,80})\}")
_NAME = re.compile(r"(?<![\w.$])[^\W\d]\w*")
_FORMULA = re.compile(r"[\w\s.+\-*/^(),]+")
_LONE_NAME = re.compile(r"\s*([^\W\d]\w*)\s*(:[-+#\d.]*[defgEFG])?")
_PARAMETERS = re.compile(r"^\s*\.param\b.*$", re.IGNORECASE | re.MULTILINE)
_CONSTANT = re.compile(r"(\w+)\s*=\s*[-+.\d]\S*")
_CODE = (".py", ".js", ".c", ".cpp", ".java", ".rs", ".tex")
_AWK = ("print", "next", "exit", "getline")  # statements that stand alone in braces


def template_doubts(
    texts: Mapping[Path, str], templates: Collection[Path], names: Collection[str]
) -> Iterator[Doubt]:
    """`texts` has the templates, and the files that they or the command name."""
    everything = "\n".join(texts.values())
    defined = {word.casefold() for word in _NAME.findall(_BRACES.sub(" ", everything))}
    # After `.param width={width}`, the simulator itself knows the name.
    passed_on = {
        name
        for name in names
        if re.search(rf"(?i)\b{re.escape(name)}\s*=\s*\{{+{re.escape(name)}\b", everything)
    }
    for path, text in texts.items():
        if path in templates:
            for subject, finding in _in_template(text, names, passed_on, defined):
                yield Doubt(subject, f"{path.name} {finding}")
        elif path.suffix not in _CODE:
            bare = re.sub(r"\$\{\w+\}", "", text)
            for name in sorted({name for name, _ in placeholders_in(bare, names)} - passed_on)[:1]:
                finding = f"{path.name} has {{{name}}}, which is not filled in."
                yield Doubt(f"{{{name}}}", f"{finding} Add it to templates.")


def _in_template(
    text: str, names: Collection[str], passed_on: Collection[str], defined: Collection[str]
) -> Iterator[Doubt]:
    ours = {name.casefold(): name for name in names if name not in passed_on}
    for dollar, inside in _BRACES.findall(text):
        braces = f"{{{inside}}}"
        if any(placeholders_in(braces, names)):
            if dollar:
                finding = f"has ${braces}, which is filled in and keeps its $. Remove the $."
                yield Doubt(f"${braces}", finding)
            continue
        used = [ours[word.casefold()] for word in _NAME.findall(inside) if word.casefold() in ours]
        lone = _LONE_NAME.fullmatch(inside)
        if dollar or not (lone or _FORMULA.fullmatch(inside)):
            continue
        if used:
            yield Doubt(
                braces,
                f"has {braces}, which is not filled in: only {{{used[0]}}} is. In a netlist, "
                f"write `.param {used[0]}={{{used[0]}}}`, and formulas can use the name.",
            )
        elif lone and lone[1].casefold() not in defined and lone[1] not in _AWK:
            yield Doubt(
                braces,
                f"has {braces}, which is not filled in: no variable or condition has that name.",
            )
    for line in _PARAMETERS.findall(text):
        for constant in _CONSTANT.finditer(line):
            name = ours.get(constant[1].casefold())
            rest = re.sub(rf"\{{{re.escape(name or '')}(:[^{{}}]*)?\}}", "", text.replace(line, ""))
            if name and re.search(rf"(?i)[{{'=][^\n{{}}']*\b{re.escape(name)}\b", rest):
                yield Doubt(
                    constant[0],
                    f"sets `{constant[0]}`, so formulas with {name} do not follow the variable.",
                )
