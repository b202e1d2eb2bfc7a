"""An external program as an objective."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from problems.errors import EvaluationError, InputError
from problems.inputs.files import decode
from problems.inputs.names import unknown
from problems.native.compilation import Floats
from problems.processes.child import Child, Children

_BRACES = re.compile(r"\{\{([^{}]*)\}\}|\{([^{}]+)\}")
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# Fortran writes 1.5D+03, and drops the letter from an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[+-]\d{3}$))")
_TAIL_BYTES = 2**16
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
        for name in named:
            if name not in self.variables:
                raise InputError(
                    f"in command: {unknown(name, self.variables, 'variable')} "
                    f"Write {{{{{name}}}}} for the text itself."
                )
        missing = [name for name in self.variables if name not in named]
        if named and missing:
            raise InputError(f"The command has no placeholder for {', '.join(missing)}.")

    def __call__(self, x: Floats, children: Children | None = None) -> float:
        arguments = self._arguments(x)
        # Files, not pipes: logs of any size cost no memory, and a stray child cannot block us.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            fault = self._run(arguments, output, errors, children or Children())
            lines = _last_lines(output)
            if fault is None:
                value = _number(lines[-1]) if lines else None
                if value is not None:
                    return value
                fault = "did not print a number as its last line"
            shown = "".join(f"\n  {line[-500:]}" for line in lines + _last_lines(errors))
        raise EvaluationError(
            f"`{shlex.join(arguments)}` in {self.folder} {fault}. "
            + (f"Its output ended with:{shown}" if shown else "It printed nothing.")
        )

    def _run(
        self, arguments: list[str], output: IO[bytes], errors: IO[bytes], children: Children
    ) -> str | None:
        """What went wrong, if anything."""
        try:
            child = Child(
                [self._executable(), *arguments[1:]],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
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
            found = shutil.which(self.folder / program.replace("\\", "/"))
        else:
            found = shutil.which(program) or shutil.which(self.folder / program)
        if found is None and program in ("python", "python3"):
            found = sys.executable  # many systems have only one of the two names
        if found is None:
            raise InputError(
                f"The program {program!r} is neither on PATH nor an executable in {self.folder}."
            )
        return str(Path(found).absolute())

    def _placeholders(self) -> list[str]:
        inside = (name for word in self.command[1:] for _, name in _BRACES.findall(word))
        return [name for name in inside if name in self.variables or name.isidentifier()]

    def _arguments(self, x: Floats) -> list[str]:
        texts = dict(zip(self.variables, map(repr, x.tolist()), strict=True))

        def fill(match: re.Match[str]) -> str:
            return f"{{{match[1]}}}" if match[2] is None else texts.get(match[2], match[0])

        words = [self.command[0], *(_BRACES.sub(fill, word) for word in self.command[1:])]
        return words if self._placeholders() else [*words, *texts.values()]


def _last_lines(stream: IO[bytes]) -> list[str]:
    size = stream.seek(0, os.SEEK_END)
    stream.seek(max(0, size - _TAIL_BYTES))
    text = _COLOURS.sub("", decode(stream.read(), errors="replace"))
    return [line.strip() for line in text.splitlines() if line.strip()][-_SHOWN_LINES:]


def _number(line: str) -> float | None:
    text = re.sub(r"(?i)^[+-]?nan\(.*\)$", "nan", line.replace("−", "-"))
    try:
        return float(_FORTRAN_EXPONENT.sub("e", text))
    except ValueError:
        return None
