"""Our algorithms against other libraries', in one run: `python -m benchmarks.peers`."""

import argparse

from threadpoolctl import threadpool_limits

from benchmarks.peers.fidelity import compare_references, compare_weak
from benchmarks.peers.quality import compare_quality
from benchmarks.peers.references import REFERENCES
from benchmarks.peers.speed import compare_speed

PARTS = ("speed", "quality", "weak", "references")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    add = parser.add_argument
    add("--only", choices=PARTS, help="one of the comparisons")
    add(
        "--budget",
        type=_positive,
        default=300_000,
        help="evaluations per run (300000); each of the references has a smaller one of its own",
    )
    held = list(dict.fromkeys(reference.ours for reference in REFERENCES))
    add("--algorithms", nargs="+", choices=held, help="those to hold to their references (all)")
    add("--all-peers", action="store_true", help="time pymoo's slow SPEA2 and MOEAD too")
    add("--peer-budget", type=_positive, help="time the peers on this many and scale to --budget")
    add("--rounds", type=_positive, default=3, help="timings of each; the median counts (3)")
    add("--elements", type=int, nargs="+", choices=[16, 32, 64], default=[32])
    add("--seeds", type=_positive, default=11, help="runs behind each median (11)")
    options = parser.parse_args()
    parts = [options.only] if options.only else PARTS
    with threadpool_limits(1):
        if "speed" in parts:
            for elements in options.elements:
                peer_budget = options.peer_budget or options.budget
                compare_speed(
                    elements, options.budget, peer_budget, options.rounds, options.all_peers
                )
        if "quality" in parts:
            compare_quality(options.budget, options.seeds)
        if "weak" in parts:
            compare_weak(options.budget, options.seeds)
        if "references" in parts and not compare_references(options.algorithms, options.seeds):
            raise SystemExit(1)


if __name__ == "__main__":
    main()
