"""`tuner --help` against importing Typer and Rich, and `tuner solve` from cold and warm."""

import functools
import os
import subprocess
import sys
import tempfile

from timing import interleaved, row, seconds


def python(*arguments: str, **environment: str) -> None:
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)


def main() -> None:
    helping, importing = interleaved(
        15,
        lambda _: python("-m", "tuner", "--help"),
        lambda _: python("-c", "import typer, rich.console"),
    )
    row("`tuner --help` against importing Typer and Rich", f"{helping / importing:.2f} ×", "2 ×")
    with tempfile.TemporaryDirectory() as cache:
        arguments = "-m", "tuner", "solve", "pickelhaube", "--dimension", "10"
        solve = functools.partial(python, *arguments, NUMBA_CACHE_DIR=cache)
        row("`tuner solve`, compiling", f"{seconds(solve):.1f} s", "")
        warm, libraries = interleaved(
            5, lambda _: solve(), lambda _: python("-c", "import numba, scipy.optimize")
        )
        ratio = f"{warm / libraries:.1f} × importing Numba and SciPy"
        row("`tuner solve`, warm", f"{warm:.1f} s, {ratio}", "")


if __name__ == "__main__":
    main()
