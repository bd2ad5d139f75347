"""What each stage of `portfolio` is worth: `python -m benchmarks.portfolio_stages DIR`.

It prints the median disguised run with each stage left out. The runs are kept in DIR.
"""

import argparse

import suite
from benchmarks.peers.table import heading, row

RUNS = 5
#: For each score: the problems, and the stages that such problems go through.
TABLES = {
    "share": (
        ("tmla-32", "tmla-64", "ccra-3", "broad-null"),
        ("survey", "explore", "ends", "return", "push", "spread"),
    ),
    "gap_db": (
        ("notch-32", "flat-top-24", "pulse-shift-16", "thinned-200"),
        ("survey", "explore", "polish"),
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", metavar="DIR")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    for score, (problems, stages) in TABLES.items():
        variants = {stage: f"portfolio[without={stage}]" for stage in ("nothing", *stages)}
        out = f"{options.directory}/{score}"
        study = suite.compare(
            problems, variants, runs=RUNS, disguise=True, out=out, jobs=options.jobs
        )
        medians = study.runs.groupby(["algorithm", "problem"])[score].median()
        print(f"\n## Median {score} of {RUNS} runs\n")
        heading("without", *problems)
        for stage in variants:
            row(stage, *(f"{medians[stage, problem]:.2f}" for problem in problems))


if __name__ == "__main__":
    main()
