"""The two writes that Optuna's public interface lacks: a whole generation, and a new score.

`Study.add_trial` commits each trial alone, so a kill would leave part of a generation, and it
cannot change a finished trial. This is the only module that uses Optuna's table classes, and a
test holds it against `add_trial`.
"""

import json
from collections.abc import Mapping, Sequence

from optuna.distributions import distribution_to_json
from optuna.storages import RDBStorage
from optuna.storages._rdb import models
from optuna.trial import FrozenTrial
from sqlalchemy import func, insert, select, update
from sqlalchemy.orm import Session

from problems import InputError
from tuner.errors import TuningError

KNOWN_SCHEMAS = ("v3.2.0.a",)
OUTSIDER_KEY = "outside_the_search"  # marks a last trial that belongs to no generation


def require_known_schema(storage: RDBStorage) -> None:
    if (found := storage.get_current_version()) not in KNOWN_SCHEMAS:
        raise InputError(
            f"Optuna's tables have the schema {found}, and this version can write only to "
            f"{', '.join(KNOWN_SCHEMAS)}. Upgrade robust-tuner. No study has been changed."
        )


def count_trials(storage: RDBStorage, study_id: int) -> int:
    """Those of the search. Optuna's own count loads every trial."""
    with Session(storage.engine) as session:
        return _count(session, study_id) - len(_outsiders(session, study_id))


def append_trials(storage: RDBStorage, study_id: int, trials: Sequence[FrozenTrial]) -> None:
    """Store finished trials of one objective, whose numbers continue those of the study."""
    with Session(storage.engine) as session, session.begin():
        models.StudyModel.find_or_raise_by_id(study_id, session, for_update=True)
        for outsider in _outsiders(session, study_id):
            session.delete(outsider)
        if _count(session, study_id) != trials[0].number:
            raise TuningError("Another process has added or deleted trials of this study.")
        heads = [_head(study_id, trial) for trial in trials]
        session.add_all(heads)
        session.flush()
        stored = [(head.trial_id, trial) for head, trial in zip(heads, trials, strict=True)]
        for model, rows_of in (
            (models.TrialValueModel, _value_rows),
            (models.TrialParamModel, _parameter_rows),
            (models.TrialUserAttributeModel, _attribute_rows),
        ):
            if rows := [{"trial_id": key, **row} for key, t in stored for row in rows_of(t)]:
                session.execute(insert(model), rows)


def replace_values(storage: RDBStorage, study_id: int, by_number: Mapping[int, float]) -> None:
    """Optuna has no way to change the values of finished trials."""
    trial, value = models.TrialModel, models.TrialValueModel
    query = select(trial.number, value.trial_value_id).join(value).where(trial.study_id == study_id)
    with Session(storage.engine) as session, session.begin():
        keys = {number: key for number, key in session.execute(query)}  # noqa: C416
        rows = [{"trial_value_id": keys[number], "value": new} for number, new in by_number.items()]
        session.execute(update(value), rows)


def _count(session: Session, study_id: int) -> int:
    query = select(func.count()).where(models.TrialModel.study_id == study_id)
    return session.scalar(query) or 0


def _outsiders(session: Session, study_id: int) -> Sequence[models.TrialModel]:
    trial, attribute = models.TrialModel, models.TrialUserAttributeModel
    last = select(func.max(trial.trial_id)).where(trial.study_id == study_id).scalar_subquery()
    query = select(trial).join(attribute).where(attribute.trial_id == last)
    return session.scalars(query.where(attribute.key == OUTSIDER_KEY)).all()


def _head(study_id: int, trial: FrozenTrial) -> models.TrialModel:
    return models.TrialModel(
        study_id=study_id,
        number=trial.number,
        state=trial.state,
        datetime_start=trial.datetime_start,
        datetime_complete=trial.datetime_complete,
    )


def _value_rows(trial: FrozenTrial) -> list[dict[str, object]]:
    if trial.value is None:
        return []
    value, kind = models.TrialValueModel.value_to_stored_repr(trial.value)
    return [{"objective": 0, "value": value, "value_type": kind}]


def _parameter_rows(trial: FrozenTrial) -> list[dict[str, object]]:
    return [
        {
            "param_name": name,
            "param_value": distribution.to_internal_repr(trial.params[name]),
            "distribution_json": distribution_to_json(distribution),
        }
        for name, distribution in trial.distributions.items()
    ]


def _attribute_rows(trial: FrozenTrial) -> list[dict[str, object]]:
    return [
        {"key": key, "value_json": json.dumps(value, allow_nan=False)}
        for key, value in trial.user_attrs.items()
    ]
