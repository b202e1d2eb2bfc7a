"""The database: SQLite or PostgreSQL, its locks, and our tables beside Optuna's.

Beside Optuna's trials, the plan and the result, a database holds:

- the user attribute `tuner:files`: the paths of the user's heuristic and problem files, relative to
  the database, for `tuner explain`
- the user attribute `tuner:fingerprints`, and the table `tuner_compare_fingerprints`: what shows a
  change in the user's code
- the table `tuner_outcomes`: finished runs of the current stage, and of `tuner explain` until the
  study is extended
- the tables `tuner_compare_entries`, `tuner_compare_answers` and `tuner_compare_scores`: the
  settings, answers and scores of comparisons
"""
