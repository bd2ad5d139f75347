"""Our algorithms against other libraries', in one run: `python -m benchmarks.peers`."""

import argparse

from threadpoolctl import threadpool_limits

from benchmarks.peers.speed import compare_quality, compare_speed


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    add = parser.add_argument
    add("--only", choices=["speed", "quality"], help="one of the two comparisons")
    add("--budget", type=_positive, default=300_000, help="evaluations per run (300000)")
    add("--peer-budget", type=_positive, help="time the peers on this many and scale to --budget")
    add("--rounds", type=_positive, default=3, help="timings of each; the fastest counts (3)")
    add("--elements", type=int, nargs="+", choices=[16, 32, 64], default=[16, 32, 64])
    add("--seeds", type=_positive, default=11, help="runs behind each median hv (11)")
    options = parser.parse_args()
    with threadpool_limits(1):
        if options.only != "quality":
            for elements in options.elements:
                peer_budget = options.peer_budget or options.budget
                compare_speed(elements, options.budget, peer_budget, options.rounds)
        if options.only != "speed":
            compare_quality(options.budget, options.seeds)


if __name__ == "__main__":
    main()
