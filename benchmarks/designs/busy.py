"""The share of the time for which 32 slots on Dask are busy with a model that takes a second."""

import time

from distributed import LocalCluster

import heuristics
import problems

SLOTS, BUDGET, SECONDS = 32, 800, 1.0


def slow_beam(width, height, wall, load):
    time.sleep(SECONDS)
    inertia = (width * height**3 - (width - 2 * wall) * (height - 2 * wall) ** 3) / 12
    area = 2 * wall * (width + height - 2 * wall)
    return {"area": area, "stress": 250 * load * height / inertia, "slenderness": height / wall}


if __name__ == "__main__":
    sizes = {"width": (20, 80), "height": (20, 120), "wall": (1, 8)}
    problem = problems.define(
        slow_beam,
        {name: {"bounds": bounds, "tolerance": "2%"} for name, bounds in sizes.items()},
        conditions={"load": (900, 1100)},
        limits={"stress": {"max": 120}, "slenderness": {"max": 40}},
        minimize="area",
    )
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=SLOTS // 2, **options) as cluster:
        started = time.perf_counter()
        result = heuristics.minimize(
            problem, budget=BUDGET, rng=0, scheduler=cluster.scheduler_address
        )
        seconds = time.perf_counter() - started
    print(
        f"{result.nfev * SECONDS / SLOTS / seconds:.0%} busy over {seconds:.0f} s, start-up "
        "included"
    )
