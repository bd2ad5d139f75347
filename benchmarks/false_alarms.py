"""How often `regress` cries wolf: `python -m benchmarks.false_alarms`.

Runs each algorithm many times, then deals its runs at random into two studies and compares them.
"""

import tempfile

import numpy as np

import suite
from analysis.ranking.regression import regressions

PROBLEMS = ["tmla-16", "broad-null"]
ALGORITHMS = ["gde3", "nsga2", "moead-de"]
POOL, BUDGET, TRIALS = 100, 5000, 2000


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        runs = suite.compare(PROBLEMS, ALGORITHMS, runs=POOL, budget=BUDGET, out=directory).runs
    rng = np.random.default_rng(0)
    for size in (7, 15):
        alarms = 0
        for _ in range(TRIALS):
            dealt = rng.permutation(POOL)[: 2 * size].reshape(2, size)
            alarms += regressions(*(runs[runs["run"].isin(hand)] for hand in dealt)).found
        print(f"{size} runs a side: {alarms} false alarms in {TRIALS} ({alarms / TRIALS:.1%})")


if __name__ == "__main__":
    main()
