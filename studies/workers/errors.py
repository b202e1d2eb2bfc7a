"""Failures of the machines that carry out runs."""


class WorkerError(OSError):
    """Workers cannot go on, through no fault of a run. Nothing is recorded, so a study resumes."""
