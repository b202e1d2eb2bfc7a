"""The time and memory of a yield with many limits, as one list and as named outputs."""

import multiprocessing
import resource
import time

import numpy as np

import heuristics
import problems


def problem_of(count, is_named, parts=4):
    slopes = np.random.default_rng(0).normal(size=(parts, count))
    slopes /= np.linalg.norm(slopes, axis=0)
    names = [f"y{k}" for k in range(count)] if is_named else ["y"]

    def model(x):
        uses = x[1:] @ slopes / x[0]
        return {"cost": x[0]} | dict(zip(names, uses.tolist() if is_named else [uses], strict=True))

    errors = {f"e{k}": {"value": 0, "sigma": 1} for k in range(parts)}
    keys = {"limits": {name: {"max": 1} for name in names}, "minimize": "cost", "min_yield": 0.999}
    return problems.define(model, {"size": {"bounds": (2, 16)}} | errors, **keys)


def report(job, count, is_named, parts=4):
    jobs = {
        "check": lambda problem: problems.worst_case(problem, {"size": 4.5}, rng=0),
        "solve": lambda problem: heuristics.minimize(problem, budget=200, rng=0),
    }
    jobs[job](problem_of(2, False))  # for the imports
    started = time.process_time()
    jobs[job](problem_of(count, is_named, parts))
    seconds, peak = time.process_time() - started, resource.getrusage(0).ru_maxrss // 1024
    kind = "named limits" if is_named else "limits in a list"
    print(f"{job}, {count:,} {kind}, {parts} random variables: {seconds:.1f} s, {peak} MB")


if __name__ == "__main__":
    cases = [(job, 150, is_named) for job in ("check", "solve") for is_named in (False, True)]
    for case in [*cases, ("check", 100_000, False, 2), ("check", 100_000, False, 4)]:
        process = multiprocessing.get_context("spawn").Process(target=report, args=case)
        process.start()
        process.join()
