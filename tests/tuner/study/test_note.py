import sqlite3
from contextlib import closing
from pathlib import Path

import optuna
from optuna_dashboard import get_note, save_note

RELEASED = Path(__file__).parents[1] / "data" / "study-format-1.sql"


def test_words_added_anywhere_to_a_released_note_stay(small_study):
    with closing(sqlite3.connect("tuning.db")) as connection:
        connection.executescript(RELEASED.read_text(encoding="utf-8"))
    study = optuna.load_study(study_name="rpso-2d", storage="sqlite:///tuning.db")
    paragraphs = get_note(study).split("\n\n")
    save_note(
        study, "Mine first.\n" + "\n\n".join(f"{p} Mine {i}." for i, p in enumerate(paragraphs))
    )
    for generations in (2, 3):
        study = small_study(
            plan=RELEASED.with_suffix(".toml"), population=2, generations=generations
        )
        note, winner = get_note(study), study.user_attrs["tuner:result"]["trial"]
        assert note.startswith("Mine first.")
        assert all(f"Mine {index}." in note for index in range(len(paragraphs)))
        assert note.count("The exported set") == note.count(f"set is trial {winner}.") == 1
        assert not any(stale in note for stale in ("one generation", "No winner", "rewrites"))


def test_a_note_that_the_user_has_replaced_gets_ours_once(small_study):
    save_note(small_study(generations=1), "Only mine.")
    note = get_note(small_study(generations=2))
    assert note.startswith("Only mine.\n\n## rpso")
    assert note.count("The exported set") == 1
    assert get_note(small_study(generations=2)) == note
