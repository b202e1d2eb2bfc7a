"""From all that a program printed and wrote in one evaluation, to its outputs or a failure."""

import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from problems.models.processes.capture import Capture
from problems.models.programs.inventory import PREFIX
from problems.models.programs.printout import (
    KNOWN_FAILURES,
    Found,
    Printout,
    last_lines,
    shortened,
    text_of,
)
from problems.models.programs.sources import NotFoundError, Source, bare_number, scanned
from problems.statement.specification import ONLY_OUTPUT
from problems.statement.tables.numerals import number_in

# ngspice says this and exits with 1, in batch mode, after a control section that lacks `quit`.
_NOTHING_LEFT_TO_RUN = 'No ".plot", ".print", or ".fourier" lines; no simulations run'
_MOST_OTHERS = 40
_LOG = re.compile(r"(?i)(^|[._-])(log|out|err|msg|sta|status|convergence)($|[._-])")


class Collector:
    """Give the `descriptors` to the program, and call `finish` when it has ended."""

    def __init__(
        self,
        outputs: Sequence[str],
        sources: Sequence[Source],
        fail_on: Sequence[str],
        harmless: Sequence[str],
    ) -> None:
        self.found: dict[str, Found] = {}
        self.faults: dict[str, str] = {}  # by output, why its file gave no value
        self.unmatched: set[str] = set()  # those of them whose file has content
        self._sources, self._fail_on = sources, (*fail_on, *KNOWN_FAILURES)
        self._printed = [name for name in outputs if name not in {one.name for one in sources}]
        self._stdout = Printout(self._printed, self._fail_on, outputs, harmless=harmless)
        self._stderr = Printout((), self._fail_on, outputs, harmless=harmless)
        self._harmless = harmless
        self._outputs, self._scanned = outputs, [self._stdout, self._stderr]
        self._spool = None
        if any(source.file is None for source in sources):
            self._spool = tempfile.NamedTemporaryFile(prefix=PREFIX, delete=False)  # noqa: SIM115
        self._captures = Capture(self._take), Capture(self._stderr.take)
        self.descriptors = [capture.descriptor for capture in self._captures]

    def finish(self, folder: Path, logs: Iterable[Path]) -> None:
        """`logs` are the files that the program has made. A script may send messages there."""
        printed, complaints = (capture.finish() for capture in self._captures)
        self.lines, self._complaints = last_lines(printed), last_lines(complaints)
        self._text = text_of(printed) + text_of(complaints)
        # Beside named values, the one number without a name stands on the last line.
        has_bare = ONLY_OUTPUT in self._printed and self.last_number is not None
        self._take(printed.rstrip().rpartition(b"\n")[0] if has_bare else printed, is_last=True)
        self._stderr.take(complaints, is_last=True)
        self.found = self._stdout.outputs(self._printed)
        if has_bare and ONLY_OUTPUT not in self.found:
            self.found[ONLY_OUTPUT] = Found(self.last_number, self.lines[-1])
        elif len(self._printed) == 1 and not self._stdout.found:
            self.found = dict(
                zip(self._printed, filter(None, [bare_number(self.lines)]), strict=False)
            )
        try:
            if self._spool is not None:
                self._spool.close()
            files = [folder / source.file for source in self._sources if source.file]
            for path in dict.fromkeys([*files, *(log for log in logs if _LOG.search(log.name))]):
                if path.is_file() and not self.failure:
                    log = scanned(path, (), self._fail_on, self._outputs, harmless=self._harmless)
                    self._scanned.append(log)
            self._read_sources(folder)
            self._drop_failed_measures()
        finally:
            if self._spool is not None:
                Path(self._spool.name).unlink()

    @property
    def last_number(self) -> float | None:
        return number_in(self.lines[-1]) if self.lines else None

    @property
    def others(self) -> dict[str, Any]:
        """The numbers that nobody has asked for yet. A list may go on where nobody has looked."""
        asked = {name.casefold() for name in (*self._printed, *self.found)}
        numbers = [
            (name, one.value)
            for name, one in self._stdout.found.items()
            if name.casefold() not in asked and " " not in name and isinstance(one.value, float)
        ]
        return dict(numbers[-_MOST_OTHERS:])

    @property
    def has_any_value(self) -> bool:
        return bool(self._stdout.found or self._sources) or self.last_number is not None

    @property
    def ending(self) -> str:
        shown = "".join(f"\n  {line[-500:]}" for line in self.lines + self._complaints)
        return f"Its output ended with:{shown}" if shown else "It printed nothing."

    @property
    def troubles(self) -> dict[str, str]:
        """By phrase, a line that sounds like a failure, unless it is about one output alone."""
        return {
            phrase: line
            for printout in self._scanned
            for phrase, line in printout.troubles.lines.items()
            if shortened(line) not in printout.failed.values()
        }

    @property
    def failure(self) -> str:
        return next(filter(None, (one.failure for one in self._scanned)), "")

    def is_benign(self, status: int) -> bool:
        return status == 0 or (status == 1 and _NOTHING_LEFT_TO_RUN in self._text)

    def mentions(self, name: str) -> bool:
        pattern = rf"(?<!\w){re.escape(name)}(?!\w)"
        return name in self.faults or re.search(pattern, self._text, re.IGNORECASE) is not None

    def _take(self, printed: bytes, is_last: bool = False) -> None:
        self._stdout.take(printed, is_last)
        if self._spool is not None:
            self._spool.write(printed)

    def _drop_failed_measures(self) -> None:
        """One that fails in a pass of a loop must not leave the value of another pass."""
        for name in list(self.found):
            lines = (one.failed.get(name.casefold()) for one in self._scanned)
            if line := next(filter(None, lines), None):
                del self.found[name]
                self.faults[name] = f"The program printed `{line}`."

    def _read_sources(self, folder: Path) -> None:
        for source in self._sources:
            path = Path(self._spool.name) if self._spool and not source.file else folder
            path, where = path / (source.file or ""), source.file or "the printed output"
            if not path.is_file() or not path.stat().st_size:
                state = "is empty" if path.is_file() else "was not written"
                self.faults[source.name] = f"{source.name} is read from {where}, which {state}."
                continue
            try:
                found = source.read(path)
                self.found[source.name] = found._replace(source=f"{where}: {found.source}")
            except NotFoundError as error:
                self.faults[source.name] = f"{source.name} is read from {where}, which {error}."
                self.unmatched.add(source.name)
