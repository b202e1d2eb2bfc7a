"""The errors that a user can mend."""


class InputError(ValueError):
    """A name, number or file is wrong. The message names the cause."""


class EvaluationError(RuntimeError):
    """An external program gave no value. The message shows the command and its last output."""


class ReturnError(InputError, TypeError):
    """The objective returned something other than a number, which no `on_error` forgives."""


class MissingOutputError(InputError, EvaluationError):
    """The model works, but lacks an output that the problem names."""


class DoubtError(InputError):
    """The model seems to be wired wrongly, so no result could be trusted."""


class ReportedFailureError(EvaluationError):
    """A program has said that it failed at this point. That never needs `on_error`."""


class WorkerError(OSError):
    """Workers cannot go on, through no fault of their work. Nothing is recorded, so it resumes."""
