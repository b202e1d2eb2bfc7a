"""An open database: Optuna's tables, and ours beside them."""

from functools import cached_property

from optuna.storages import RDBStorage

from tuner.storage.outcome_log import OutcomeLog


class Store(RDBStorage):
    @cached_property
    def outcomes(self) -> OutcomeLog:
        return OutcomeLog(self.engine)

    def close(self) -> None:
        """Finish our writes and hang up. Optuna can still use the store, and pickle it."""
        self.outcomes.close()
        del self.outcomes
        self.engine.dispose()
