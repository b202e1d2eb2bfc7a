"""An external program as an objective."""

import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from problems.errors import EvaluationError, InputError
from problems.inputs.files import decode
from problems.models.placeholders import filled, names_in, written
from problems.native.compilation import Floats
from problems.platforms import find_program
from problems.processes.capture import Capture
from problems.processes.child import Child, Children

_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# Fortran writes 1.5D+03, and drops the letter from an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[+-]\d{3}$))")
_SHOWN_LINES = 15


@dataclass(frozen=True)
class ExternalProgram:
    """Runs without a shell, in `folder`. The last non-empty line of its output is the value."""

    command: tuple[str, ...]
    variables: tuple[str, ...]
    folder: Path
    timeout: float | None = None

    def check(self) -> None:
        """Refuse a command that cannot work, before the first evaluation."""
        self._executable()
        named = self._placeholders()
        missing = [name for name in self.variables if name not in named]
        if named and missing:
            raise InputError(f"The command has no placeholder for {', '.join(missing)}.")

    def __call__(self, x: Floats, children: Children | None = None, siblings: int = 1) -> float:
        arguments, output, errors = self._arguments(x), Capture(), Capture()
        try:
            fault = self._run(arguments, output, errors, children or Children(), siblings)
        finally:
            lines, complaints = _last_lines(output.finish()), _last_lines(errors.finish())
        if fault is None:
            value = _number(lines[-1]) if lines else None
            if value is not None:
                return value
            fault = "did not print a number as its last line"
        shown = "".join(f"\n  {line[-500:]}" for line in lines + complaints)
        raise EvaluationError(
            f"`{shlex.join(arguments)}` in {self.folder} {fault}. "
            + (f"Its output ended with:{shown}" if shown else "It printed nothing.")
        )

    def _run(
        self,
        arguments: list[str],
        output: Capture,
        errors: Capture,
        children: Children,
        siblings: int,
    ) -> str | None:
        """What went wrong, if anything."""
        try:
            child = Child(
                [self._executable(), *arguments[1:]],
                siblings,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output.descriptor,
                stderr=errors.descriptor,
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

    def _arguments(self, x: Floats) -> list[str]:
        values = dict(zip(self.variables, x.tolist(), strict=True))
        words = [self.command[0], *(filled(word, values) for word in self.command[1:])]
        return words if self._placeholders() else [*words, *map(written, values.values())]


def _last_lines(printed: bytes) -> list[str]:
    text = _COLOURS.sub("", decode(printed, errors="replace"))
    return [line.strip() for line in text.splitlines() if line.strip()][-_SHOWN_LINES:]


def _number(line: str) -> float | None:
    text = re.sub(r"(?i)^[+-]?nan\(.*\)$", "nan", line.replace("−", "-"))
    try:
        return float(_FORTRAN_EXPONENT.sub("e", text))
    except ValueError:
        return None
