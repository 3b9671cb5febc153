"""Times a sweep of 200 designs on one Dask worker and on two. It needs the wheel, with `[dask]`.

Exit status 1 means that the tables differ, or that two workers miss their target.
"""

import sys
import time
from pathlib import Path
from statistics import median

from distributed import Client, LocalCluster

import parsched

LINE = Path(__file__).parents[3] / "fixtures/plants/ten-stations.csv"
VARY = {"Mill.buffer": range(10), "Grind.buffer": range(10), "Harden.mttr": [10, 20]}
EVENTS = 4e6
ROUNDS = 3
TARGET = 0.6


def timed(workers: int) -> tuple[float, parsched.Sweep]:
    cluster = LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:  # type: ignore[no-untyped-call]
        started = time.perf_counter()
        result = parsched.sweep(
            parsched.load(LINE), VARY, executor=client, method="simulate", events=EVENTS
        )
        return time.perf_counter() - started, result


def main() -> int:
    print("| round | one worker, s | two, s | ratio |\n|---|--:|--:|--:|")
    ratios, results = [], []
    for number in range(1, ROUNDS + 1):
        (one, first), (two, second) = timed(1), timed(2)
        print(f"| {number} | {one:.1f} | {two:.1f} | {two / one:.2f} |", flush=True)
        ratios.append(two / one)
        results += [first, second]
    is_whole = sum(design.reward is not None for design in results[0]) == 200
    return int(not is_whole or results.count(results[0]) < len(results) or median(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
