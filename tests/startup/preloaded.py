"""What `tests.forked` loads once for all its processes."""

import heuristics
import problems
import tuner.cli
import tuner.jobs.tuning  # noqa: F401

sphere = problems.benchmark("sphere", 2)
problems.worst_case(sphere, heuristics.minimize(sphere, method="rpso", budget=9).x, "sample", 9)
