import json
import socket
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

import numpy as np
import optuna
import optuna_dashboard
import pytest

import heuristics


@contextmanager
def dashboard(*flags):
    command = [sys.executable, "-m", "tuner", "dashboard", "--port=0", *flags]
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


def test_the_browser_shows_the_best_estimate_and_names_the_exported_trial(small_study, page):
    study = small_study(sampler="model", population=10, generations=4, from_scratch=True)
    with dashboard() as address:
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(address)
        page.get_by_text("rpso-2d").click()
        winner = study.user_attrs["tuner:result"]["trial"]
        page.get_by_text(f"Best Trial (number={study.best_trial.number})").wait_for()
        page.locator("a[href$='/note']:visible").click()
        page.get_by_text(f"The exported set is trial {winner}.").first.wait_for()
        is_best = winner == study.best_trial.number
        assert study.user_attrs["tuner:export_is_best_trial"] == is_best
        assert bool(page.get_by_text("It is not the best trial").count()) != is_best


def fetched(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
        return json.load(reply, parse_constant=pytest.fail)


def test_an_open_dashboard_follows_a_study_with_a_failed_set(storage, small_study, monkeypatch):
    victim, minimize = small_study(storage="other.db").trials[1].params, heuristics.minimize

    def fragile(problem, **options):
        return 1 / 0 if options["parameters"] == victim else minimize(problem, **options)

    monkeypatch.setattr(heuristics, "minimize", fragile)
    small_study(storage=storage, generations=1)
    with dashboard("--storage", storage) as address:
        (study,) = fetched(f"{address}api/studies")["study_summaries"]
        small_study(storage=storage)
        trials = fetched(f"{address}api/studies/{study['study_id']}")["trials"]
    assert (len(trials), trials[1]["state"]) == (12, "Fail")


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
