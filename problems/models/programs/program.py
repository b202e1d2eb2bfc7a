"""An external program as a model."""

import os
import shlex
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from problems.arrays import Floats
from problems.doubts import Doubt, stop_for, way_past
from problems.errors import EvaluationError, InputError, ReportedFailureError
from problems.models.processes.child import Child, Children
from problems.models.programs.case_folder import CaseFolder
from problems.models.programs.collection import Collector
from problems.models.programs.placeholders import (
    filled,
    placeholders_in_template,
    placeholders_in_word,
    written,
)
from problems.models.programs.printout import Found
from problems.models.programs.references import named_files, text_in
from problems.models.programs.sources import Source
from problems.models.programs.template_checks import template_doubts
from problems.models.programs.workspace import Workspace
from problems.platforms import find_program
from problems.privacy import DETAILS
from problems.statement.choices import Choice, Part, properties_of
from problems.statement.readings import Reading
from problems.statement.rounding import resolution
from problems.statement.specification import ONLY_OUTPUT

_LEFT_RUNNING = Doubt(
    "left running",
    "The program left others running when it ended, so its results may be unfinished. Let it wait "
    "for them, as `wait` does in a shell.",
)
_SHORTEST_SECRET = 6  # letters of an argument


@dataclass(frozen=True)
class ExternalProgram:
    """Runs without a shell. Without `outputs`, the last non-empty line that it prints is its value.

    Each evaluation runs in a fresh copy of `folder`.
    """

    command: tuple[str, ...]
    variables: tuple[str, ...]  # with the conditions
    folder: Path
    timeout: float | None = None
    templates: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()  # for the outputs that are not simply printed
    fail_on: tuple[str, ...] = ()
    examples: tuple[tuple[str, Choice], ...] = ()  # a value of each choice, which shows its kind
    harmless: tuple[str, ...] = ()

    def check(self) -> None:
        """Refuse a command that cannot work, before the first evaluation."""
        self._executable()
        named = self.formats
        owners = {
            *named,
            *(name.rpartition(".")[0] for name in named if name not in self.variables),
        }
        missing = [name for name in self.variables if name not in owners]
        if missing and (named or self.templates):
            where = "The command and its templates have" if self.templates else "The command has"
            hints = (doubt.finding for doubt in self.doubts)
            raise InputError(
                " ".join([f"{where} no placeholder for {', '.join(missing)}.", *hints])
            )
        for source in self.sources:
            source.check()
            if source.file in self.templates:
                raise InputError(f"{source.file} is both a template and the file of {source.name}.")

    @property
    def formats(self) -> dict[str, str]:
        """For each name that has a placeholder, the format that keeps the most of its value."""
        pairs = self._placeholders()
        in_templates = [
            pair
            for name in self.templates
            for pair in placeholders_in_template(self.folder / name, self._known)
        ]
        # A value that is rounded for a template goes to the command rounded too.
        pairs = [pair for pair in pairs if pair[1] or pair[0] not in dict(in_templates)]
        return dict(sorted(pairs + in_templates, key=lambda pair: -resolution(1.5, pair[1])))

    @property
    def doubts(self) -> list[Doubt]:
        """The likely mistakes that show without running the program."""
        templates = [self.folder / name for name in self.templates]
        files = named_files(self.folder, self.command, self.templates)
        texts = {path: text_in(path) for path in files}
        return list(template_doubts(texts, templates, self._known))

    def __call__(self, x: Floats, children: Children | None = None, siblings: int = 1) -> Any:
        values = _with_properties(dict(zip(self.variables, x.tolist(), strict=True)))
        children, doubts = children or Children(), list[Doubt]()
        workspace, has_failed = self._case.workspace(values, doubts), False
        try:
            stop_for(doubts, self.harmless)
            answer = self._evaluate(values, workspace, children, siblings)
            has_failed = isinstance(answer, Reading) and bool(answer.remark)
            return answer
        except EvaluationError:
            has_failed = not children.is_closed
            raise
        finally:
            workspace.keep() if has_failed else workspace.remove()

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def _known(self) -> dict[str, Choice]:
        """An example of what each placeholder is filled with."""
        return _with_properties(dict.fromkeys(self.variables, 1.0) | dict(self.examples))

    @cached_property
    def _case(self) -> CaseFolder:
        results = [source.file for source in self.sources if source.file]
        return CaseFolder(self.folder, self.command, self.templates, results)

    def _evaluate(
        self, values: Mapping[str, Any], workspace: Workspace, children: Children, siblings: int
    ) -> Any:
        arguments, doubts = self._arguments(values, workspace), list[Doubt]()
        collector = Collector(self.outputs, self.sources, self.fail_on, self.harmless)
        try:
            with self._case.watching(doubts):
                status = self._run(arguments, workspace.path, collector, children, siblings, doubts)
        finally:
            collector.finish(workspace.path, workspace.new_files())
        stop_for(doubts, self.harmless)
        call = shlex.join([self.command[0], *arguments[1:]])
        details = f"{DETAILS}`{call}` in {workspace.path}\n{collector.ending}"
        if isinstance(status, int) and not collector.is_benign(status):
            status = f"exited with status {status}"
        if isinstance(status, str) and not collector.failure:
            raise EvaluationError(f"The program {status}.{details}")
        failure = self._failure(collector, workspace)
        if self.outputs:
            return self._reading(collector, failure, details)
        if failure:
            raise ReportedFailureError(failure + details)
        if collector.last_number is None:
            raise EvaluationError(f"The program did not print a number as its last line.{details}")
        return collector.last_number

    def _failure(self, collector: Collector, workspace: Workspace) -> str:
        """Why the outputs of a program that has ended normally do not count."""
        if collector.failure:
            return f"The program printed `{self.without_arguments(collector.failure)}`."
        found = collector.found if self.outputs else {ONLY_OUTPUT: Found(collector.last_number, "")}
        if stale := self._case.stale_file(workspace, found):
            return f"The program {stale}"
        if troubles := collector.troubles:
            line = self.without_arguments(next(iter(troubles.values())))
            return f"The program printed `{line}`. {way_past(list(troubles), self.harmless)}"
        return ""

    def without_arguments(self, line: str) -> str:
        """A program may quote its own arguments, and one of those may be a password."""
        for word in self.command[1:]:
            for part in (word, word.partition("=")[2]):
                if len(part) >= _SHORTEST_SECRET:
                    line = line.replace(part, "…")
        return line

    def _reading(self, collector: Collector, failure: str, details: str) -> Reading:
        found = {} if failure else collector.found
        reading = Reading({name: one.value for name, one in found.items() if one.value is not None})
        reading.sources = {name: one.source for name, one in found.items()}
        reading.units = {name: found[name].unit for name in reading}
        reading.passed_over = {name: one.earlier for name, one in found.items() if one.earlier}
        reading.histories = frozenset(name for name, one in found.items() if one.is_by_default)
        reading.others = {} if failure else collector.others
        if len(reading) == len(self.outputs):
            return reading
        if failure:
            reading.mentioned = frozenset(self.outputs)
            if collector.troubles:  # if it always says so, the user should soon be asked
                reading.unreadable = frozenset(collector.found)
            reading.remark, reading.has_failed = failure + details, True
            return reading
        refused = [name for name in found if name not in reading]
        reading.unreadable = frozenset({*refused, *collector.unmatched})
        reading.mentioned = frozenset(filter(collector.mentions, self.outputs)) | reading.unreadable
        if not (collector.has_any_value or reading.mentioned):
            raise EvaluationError(
                f"The program printed no `name = value` for {', '.join(self.outputs)}.{details}"
            )
        causes = [
            f"{name} cannot be read whole as a real number or a list, from `{found[name].source}`. "
            "Print plain numbers, and a list in brackets."
            for name in refused
        ]
        causes += collector.faults.values()
        reading.remark = " ".join(causes) + details
        return reading

    def _run(
        self,
        arguments: list[str],
        folder: Path,
        collector: Collector,
        children: Children,
        siblings: int,
        doubts: list[Doubt],
    ) -> int | str:
        """The exit status, or why there is none."""
        stdout, stderr = collector.descriptors
        try:
            child = Child(
                arguments,
                siblings,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
            )
        except OSError as error:
            return f"could not start: {error.strerror}"
        with child:
            children.add(child)
            status = child.wait(self.timeout)
            if status == 0 and child.has_left_others():
                doubts.append(_LEFT_RUNNING)
        return f"was ended at its timeout of {self.timeout:g} s" if status is None else status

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

    def _placeholders(self) -> list[tuple[str, str]]:
        words = self.command[1:]
        return [pair for word in words for pair in placeholders_in_word(word, self._known)]

    def _arguments(self, values: Mapping[str, Any], workspace: Workspace) -> list[str]:
        words = [self._executable(), *(filled(word, values) for word in self.command[1:])]
        templates = [str(self._case.home / name) for name in self.templates]
        for k, word in enumerate(words):
            # A script may change to its own folder, which must be the copy.
            if Path(word).is_absolute() and (k < 2 or word in templates):
                words[k] = self._case.local_copy(workspace, Path(os.path.normpath(word))) or word
        if self.templates or self._placeholders():
            return words
        return [*words, *(written(values[name]) for name in self.variables)]


def _with_properties(values: dict[str, Any]) -> dict[str, Any]:
    parts = {
        name: properties_of(value) for name, value in values.items() if isinstance(value, Part)
    }
    return {f"{name}.{key}": one for name in parts for key, one in parts[name].items()} | values
