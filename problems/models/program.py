"""An external program as a model."""

import re
import shlex
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.design.readings import Reading
from problems.design.specification import ONLY_OUTPUT
from problems.errors import EvaluationError, InputError
from problems.models.placeholders import filled, names_in, names_in_template, written
from problems.models.printout import Printout, last_lines, number_in, text_of
from problems.models.workspace import Workspace
from problems.native.compilation import Floats
from problems.platforms import find_program
from problems.processes.capture import Capture
from problems.processes.child import Child, Children


@dataclass(frozen=True)
class ExternalProgram:
    """Runs without a shell. Without `outputs`, the last non-empty line that it prints is its value.

    With `templates`, even none, each evaluation has a fresh folder. Otherwise it runs in `folder`.
    """

    command: tuple[str, ...]
    variables: tuple[str, ...]  # with the conditions
    folder: Path
    timeout: float | None = None
    templates: tuple[str, ...] | None = None
    outputs: tuple[str, ...] = ()

    def check(self) -> None:
        """Refuse a command that cannot work, before the first evaluation."""
        self._executable()
        named = self._placeholders()
        for name in self.templates or ():
            named += names_in_template(self.folder, name, self.variables)
        missing = [name for name in self.variables if name not in named]
        if missing and (named or self.templates):
            where = "The command and its templates have" if self.templates else "The command has"
            raise InputError(f"{where} no placeholder for {', '.join(missing)}.")

    def __call__(self, x: Floats, children: Children | None = None, siblings: int = 1) -> Any:
        values = dict(zip(self.variables, x.tolist(), strict=True))
        if self.templates is None:
            return self._evaluate(values, self.folder, children or Children(), siblings)
        workspace, has_failed = Workspace(self.folder, self.templates, values), False
        try:
            answer = self._evaluate(values, workspace.path, children or Children(), siblings)
            has_failed = isinstance(answer, Reading) and bool(answer.remark)
            return answer
        except EvaluationError:
            has_failed = children is None or not children.is_closed
            raise
        finally:
            workspace.keep() if has_failed else workspace.remove()

    def _evaluate(
        self, values: Mapping[str, float], folder: Path, children: Children, siblings: int
    ) -> Any:
        arguments, printout = self._arguments(values), Printout(self.outputs)
        captures = Capture(printout.take), Capture()
        try:
            fault = self._run(arguments, folder, captures, children, siblings)
        finally:
            printed, complaints = (capture.finish() for capture in captures)
        printout.take(printed)
        lines, outputs = last_lines(printed), printout.outputs(self.outputs)
        if fault is None and self.outputs and len(outputs) == len(self.outputs):
            return outputs
        last = number_in(lines[-1]) if lines else None
        if fault is None and last is not None and len(self.outputs) <= 1 and not printout.found:
            return last
        if fault is None and last is not None and self.outputs == (ONLY_OUTPUT,):
            return last
        call = f"`{shlex.join(arguments)}` in {folder}"
        shown = "".join(f"\n  {line[-500:]}" for line in lines + last_lines(complaints))
        ending = f"Its output ended with:{shown}" if shown else "It printed nothing."
        if fault is None and self.outputs:
            reading, text = Reading(outputs), text_of(printed) + text_of(complaints)
            reading.remark = f"It ran as {call}. {ending}"
            reading.mentioned = frozenset(filter(lambda name: _is_in(name, text), self.outputs))
            if printout.found or reading.mentioned or last is not None:
                return reading
            fault = f"printed no `name = value` for {', '.join(self.outputs)}"
        raise EvaluationError(
            f"{call} {fault or 'did not print a number as its last line'}. {ending}"
        )

    def _run(
        self,
        arguments: list[str],
        folder: Path,
        captures: tuple[Capture, Capture],
        children: Children,
        siblings: int,
    ) -> str | None:
        """What went wrong, if anything."""
        program = self._executable()
        if self.command[0].removeprefix("./") in (self.templates or ()):
            program = str(folder / self.command[0])
        try:
            child = Child(
                [program, *arguments[1:]],
                siblings,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=captures[0].descriptor,
                stderr=captures[1].descriptor,
            )
        except OSError as error:
            return f"could not start: {error.strerror}"
        with child:
            children.add(child)
            status = child.wait(self.timeout)
        if status is None:
            return f"was ended at its timeout of {self.timeout:g} s"
        return f"exited with status {status}" if status else None

    def _executable(self) -> str:
        program = self.command[0]
        if "/" in program or "\\" in program:
            found = find_program(self.folder / program.replace("\\", "/"))
        else:
            found = find_program(program) or find_program(self.folder / program)
        if found is None and program in ("python", "python3"):
            found = sys.executable  # many systems have only one of the two names
        if found is None:
            raise InputError(
                f"The program {program!r} is neither on PATH nor an executable in {self.folder}."
            )
        return str(Path(found).absolute())

    def _placeholders(self) -> list[str]:
        return [name for word in self.command[1:] for name in names_in(word, self.variables)]

    def _arguments(self, values: Mapping[str, float]) -> list[str]:
        words = [self.command[0], *(filled(word, values) for word in self.command[1:])]
        if self.templates is not None:  # a fresh folder has other surroundings
            words[1:] = [re.sub(r"(^|=)(?=\.\.[/\\])", self._anchor, word) for word in words[1:]]
        if self.templates or self._placeholders():
            return words
        return [*words, *map(written, values.values())]

    def _anchor(self, before: re.Match[str]) -> str:
        return f"{before[1]}{self.folder}/"


def _is_in(name: str, text: str) -> bool:
    return re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text, re.IGNORECASE) is not None
