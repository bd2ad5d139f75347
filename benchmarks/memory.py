"""A worker's memory over ten full runs of each compiled algorithm.

python -m benchmarks.memory [ALGORITHM ...]

Exits with code 1 if one grows by more than 20 MB from its second run to its tenth.
"""

import sys
from contextlib import closing

import psutil

from algorithms.registry import ALGORITHMS
from suite.planning.plan import make_plan
from suite.running.local import Worker

PROBLEM, RUNS, MOST_GROWTH_MB = "tmla-16", 10, 20


def megabytes_after_each_run(algorithm: str) -> list[float]:
    plan = make_plan(PROBLEM, algorithm, suite=None, runs=RUNS, budget=None, seed=0)
    sizes, processes = [], set()
    with closing(Worker()) as worker:
        for task in plan.tasks():
            record, _ = worker.run(task, timeout=None)
            process = max(psutil.Process().children(), key=lambda child: child.memory_info().rss)
            sizes.append(process.memory_info().rss / 1e6)
            processes.add(process.pid)
            if record.status != "ok" or len(processes) > 1:  # A new process would hide a leak.
                sys.exit(f"{record}: {record.error or 'the worker was replaced'}")
    return sizes


def main(names: list[str]) -> int:
    compiled = [name for name, entry in ALGORITHMS.items() if entry.implementation == "compiled"]
    print(f"Resident MB after each run on {PROBLEM}, and the growth from the second to the last")
    growths = []
    for name in names or compiled:
        sizes = megabytes_after_each_run(name)
        growths.append(sizes[-1] - sizes[1])
        print(f"{name:10}", *(f"{size:5.0f}" for size in sizes), f"{growths[-1]:+7.1f}", flush=True)
    return int(max(growths) > MOST_GROWTH_MB)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
