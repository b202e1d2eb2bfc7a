"""Failures that are not the fault of the input."""


class TuningError(RuntimeError):
    """Tuning cannot go on, for a reason that the message gives in full."""
