import socket
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import optuna
import optuna_dashboard


@contextmanager
def dashboard():
    command = [sys.executable, "-m", "tuner", "dashboard", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def plotted(page, part):
    """Wait for the plot whose id contains `part` to have data, and return its traces."""
    find = """part => [...document.querySelectorAll('.js-plotly-plot')]
        .find(plot => plot.id.includes(part) && plot.data?.some(trace => trace.y?.length))
        ?.data.filter(trace => trace.y?.length).map(trace => ({x: trace.x, y: trace.y}))"""
    return page.wait_for_function(find, arg=part).json_value()


def test_the_browser_shows_the_plots_and_the_note(small_study, page):
    study = small_study(population=8)
    scores = [trial.value for trial in study.trials]
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    with dashboard() as address:
        assert address.startswith("http://127.0.0.1:")
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(address)
        page.get_by_text("rpso-2d").click()
        assert plotted(page, "history")[0]["y"] == scores
        assert set(plotted(page, "importance")[0]["y"]) == set(study.best_params)
        branke = np.reshape([t.user_attrs["result:branke"] for t in study.trials], (3, 8))
        assert plotted(page, "progress-by-problem")[1]["y"] == branke.min(axis=1).tolist()

        page.locator("a[href$='/analytics']:visible").click()
        assert sorted(plotted(page, "slice")[0]["y"]) == sorted(scores)

        page.locator("a[href$='/note']:visible").click()
        winner = study.user_attrs["tuner:result"]["trial"]
        page.get_by_text(f"The exported set is trial {winner}.").wait_for()
    assert errors == []


def test_plain_optuna_reads_the_study_and_its_note(small_study):
    small_study()
    study = optuna.load_study(study_name="rpso-2d", storage="sqlite:///tuning.db")
    assert "Lower is better" in optuna_dashboard.get_note(study)


def test_a_port_in_use_is_named(small_study, cli):
    small_study(generations=1)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refusal = cli("dashboard", f"--port={port}")
    assert refusal.exit_code == 2
    assert f"port {port}" in refusal.stderr
