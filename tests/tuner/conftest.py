import json
import shutil
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from typer.testing import CliRunner

import tuner
from tests.forked import Forked
from tests.tuner import postgres_server
from tuner.cli import app
from tuner.storage.outcome_log import OutcomeLog

SMALL = {"budget": 200, "population": 4, "generations": 3, "runs": 1, "workers": 2}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _no_runs_are_left():
    """A stopped command does not wait for its threads, whose runs would count in the next test."""
    yield
    for thread in threading.enumerate():
        if thread.name.startswith("run_"):
            thread.join(timeout=5)


@pytest.fixture
def small_study():
    """Tune rpso in two dimensions, at an effort that takes a fraction of a second."""
    return lambda **changes: tuner.tune("rpso", 2, **{**SMALL, **changes})


@pytest.fixture
def small_command():
    """The command line of `small_study`."""
    return ["tune", "rpso", "--dimension=2", *(f"--{key}={n}" for key, n in SMALL.items())]


@pytest.fixture
def cli():
    return lambda *arguments: CliRunner().invoke(app, list(arguments), catch_exceptions=False)


@pytest.fixture
def content():
    """Everything in a study that must not depend on how it was run."""

    def of(study):
        trials = [(t.number, t.state, t.params, t.value, t.user_attrs) for t in study.trials]
        return trials, study.user_attrs

    return of


@pytest.fixture
def page():
    """A page in headless Chromium: the system's, or else the one that Playwright installed."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        path = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("there is no Chromium; `playwright install chromium` fetches one")
        browser = playwright.chromium.launch(executable_path=path)
        yield browser.new_page(viewport={"width": 1400, "height": 1000})
        browser.close()


@pytest.fixture(scope="session")
def postgres():
    pytest.importorskip("psycopg", reason="the extra `postgres` is not installed")
    if sys.platform == "win32" or postgres_server.binaries() is None:
        pytest.skip("there are no PostgreSQL binaries; `apt-get install postgresql` has them")
    # Not under pytest's own folder, which the server's user may not enter.
    with tempfile.TemporaryDirectory() as folder:
        server = postgres_server.Server(folder)
        server.control("start")
        yield server
        server.control("stop")


@pytest.fixture(params=["sqlite", "postgres"])
def storage(request):
    """A new database of each kind."""
    if request.param == "sqlite":
        return "tuning.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def faulty(small_command):
    """Start the small command in a process of its own, with a fault of faulty_tuner.py."""
    script = Path(__file__).with_name("faulty_tuner.py")
    with ExitStack() as stack:
        yield lambda fault, *flags: stack.enter_context(
            Forked(script, fault, *small_command, *flags)
        )


@pytest.fixture
def listed(cli):
    """The first study, as `tuner list` describes it."""

    def describe(storage):
        return json.loads(cli("list", "--json", "--storage", storage).stdout)["studies"][0]

    return describe


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.1)

    return wait


@pytest.fixture
def arrived(monkeypatch):
    """One entry for each run whose value reaches a coordinator in this process."""
    log, add = [], OutcomeLog.add

    def counting(self, stage, values):
        log.extend((stage.kind, stage.generations_done, index) for index in values)
        add(self, stage, values)

    monkeypatch.setattr(OutcomeLog, "add", counting)
    return log
