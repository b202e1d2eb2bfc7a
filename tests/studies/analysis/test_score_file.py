import dataclasses
import gzip
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest

from problems import InputError
from studies.analysis.score_file import MAX_UNPACKED_BYTES, read_scores, write_scores
from studies.analysis.scores import Scores, Series
from tests.studies.made_up_scores import around, scores, series

FORMAT_1 = Path(__file__).parents[1] / "data" / "scores-format-1.json.gz"
DD, LEH = series("dd", around(0), around(1, 5)), series("leh", around(1))


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        write_scores(content, tmp_path / name)
        return tmp_path / name

    return save


def edited(old, new):
    text = gzip.decompress(FORMAT_1.read_bytes())
    assert old in text
    return gzip.compress(text.replace(old, new))


def test_format_1_stays_readable():
    parameters = {"inner_samples": 5, "sigma": 0.25, "step_rule": "clear-all"}
    stored = Series("dd", "sphere", 2, parameters, [1.5, math.inf], [1.75], [0.012, 0.0])
    assert read_scores([FORMAT_1]) == Scores(5000, 3, 1000, 500, [stored])


def test_scores_keep_every_digit_in_strict_json(saved):
    values = [1.0, math.nextafter(1, 2), -5e-324, 1e308, math.inf]
    path = saved("a.gz", scores(series("é", values, [math.nan], parameters={"limit": math.inf})))
    json.loads(gzip.decompress(path.read_bytes()), parse_constant=pytest.fail)
    (restored,) = read_scores(path).series
    assert (restored.heuristic, restored.sampled, restored.searched) == ("é", values, [math.inf])


def test_the_same_scores_make_the_same_bytes(saved):
    first, second = saved("a.gz", scores(DD, LEH)), saved("b.gz", scores(LEH, DD))
    assert first.read_bytes() == second.read_bytes()
    assert first.read_bytes()[4:8] == bytes(4), "gzip's time stamp"


def test_a_run_takes_under_fourteen_bytes(saved):
    random = np.random.default_rng(0).lognormal
    made = [
        Series("dd", "sphere", dimension, {}, *(random(size=n).tolist() for n in (200, 20, 200)))
        for dimension in range(1, 31)
    ]
    assert saved("a.gz", scores(*made)).stat().st_size < 14 * 30 * 200


def test_files_merge_and_a_repeated_series_counts_once(saved):
    slower = dataclasses.replace(DD, seconds=[9.0] * len(DD.seconds))
    wider = dataclasses.replace(DD, dimension=10)
    merged = read_scores([saved("a.gz", scores(DD, wider)), saved("b.gz", scores(slower, LEH))])
    assert merged == read_scores(saved("all.gz", scores(DD, LEH, wider)))


@pytest.mark.parametrize("setting", ["budget", "seed", "samples", "search_evaluations"])
def test_other_settings_are_refused(saved, setting):
    other = dataclasses.replace(scores(LEH), **{setting: 7})
    with pytest.raises(InputError, match=rf"a\.gz and .*b\.gz .* {setting} is .* and 7 "):
        read_scores([saved("a.gz", scores(DD)), saved("b.gz", other)])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"parameters": {"sigma": 0.5}}, "parameters"),
        ({"sampled": around(0, 30)}, "numbers of runs"),
        ({"searched": around(2, 5)}, "scores"),
    ],
)
def test_rival_versions_of_a_series_are_refused(saved, change, cause):
    paths = [saved("a.gz", scores(DD)), saved("b.gz", scores(dataclasses.replace(DD, **change)))]
    with pytest.raises(InputError, match=f"both hold dd on sphere, 2D, with different {cause}"):
        read_scores(paths)


BAD_FILES = {
    "cut short": (FORMAT_1.read_bytes()[:-20], "damaged"),
    "wrong checksum": (FORMAT_1.read_bytes()[:-8] + bytes(8), "damaged"),
    "a table": (b"heuristic,problem\n", "not the scores.json.gz"),
    "empty": (b"", "holds no JSON"),
    "deep": (gzip.compress(b"[" * 200_000), "holds no JSON"),
    "a list": (gzip.compress(b"[1]"), "not a scores file"),
    "newer": (edited(b'"format":1', b'"format":4,"more":0'), "format 4.*Upgrade"),
    "text for a score": (edited(b"1.75", b'"1.75"'), r"series\.0\.searched\.0"),
    "not a number": (edited(b"1.75", b"NaN"), "finite"),
    "half a letter": (edited(b'"dd"', rb'"\ud800"'), r"series\.0\.heuristic"),
    "half a letter in a value": (edited(b"clear-all", rb"\ud800"), "parameters"),
    "misspelt": (edited(b'"budget"', b'"budgit"'), "Did you mean 'budget'"),
    "bomb": (gzip.compress(bytes(2**20)) * (MAX_UNPACKED_BYTES // 2**20 + 1), "limit of 64 MiB"),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_is_named_with_its_fault(tmp_path, kind):
    content, fault = BAD_FILES[kind]
    (tmp_path / "bad.gz").write_bytes(content)
    with pytest.raises(InputError, match=rf"bad\.gz.*{fault}"):
        read_scores([FORMAT_1, tmp_path / "bad.gz"])


def test_a_full_disk_leaves_the_earlier_file(saved, monkeypatch):
    path = saved("a.gz", scores(DD))
    before = path.read_bytes()

    def full(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_scores(scores(LEH), path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]
