"""The database: SQLite or PostgreSQL, its locks, and our tables beside Optuna's."""
