"""The time of one evaluation on Dask: in the worker's thread, and in a process of its own."""

import contextlib
import time

import numpy as np
from distributed import LocalCluster

import problems
from problems.workers.choice import open_backend

COUNT = 200

if __name__ == "__main__":
    models = {
        "in the worker's thread": problems.benchmark("sphere", 2),
        "in its own process": problems.Problem(lambda x: x @ x, [(-1, 1)] * 2, 0.1),
    }
    with LocalCluster(1, 1, host="127.0.0.1", dashboard_address=None) as cluster:
        for name, problem in models.items():
            backend = open_backend(problem, scheduler=cluster.scheduler_address)
            with contextlib.closing(backend):
                seconds = []
                for _ in range(COUNT):
                    started = time.perf_counter()
                    list(backend.run([np.zeros((1, 2))]))
                    seconds.append(time.perf_counter() - started)
            print(
                f"{name}: {1000 * np.median(seconds):.1f} ms, and {seconds[0]:.1f} s for the first"
            )
