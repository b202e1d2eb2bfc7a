import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import tuner
from tuner.cli import app

SMALL = {"budget": 200, "population": 4, "generations": 3, "runs": 1, "workers": 2}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
