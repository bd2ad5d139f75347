"""Runs in the calling process, where starting a worker would cost as much as a run."""

import threading
import warnings
from collections.abc import Generator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from suite.running.run import execute, warm_up
from suite.running.task import Outcome, Task


def can_run_here(tasks: Sequence[Task], jobs: int | None, timeout: float | None) -> bool:
    """Whether one worker would do them all, and nothing in them needs a process of its own.

    Only our own code is trusted not to crash, hang or disturb the caller.
    """
    return (
        (jobs == 1 or len(tasks) == 1)
        and timeout is None
        and threading.current_thread() is threading.main_thread()
        and all(
            task.series.problem.family
            and task.series.algorithm.builtin
            and task.series.algorithm.implementation in ("compiled", "NumPy")
            for task in tasks
        )
    )


def run_here(tasks: Sequence[Task]) -> Generator[Outcome, None, None]:
    """Outcomes in order, as a worker would give them: on one thread, with NumPy's defaults."""
    with threadpool_limits(1):
        for task in tasks:
            with np.errstate(all="warn", under="ignore"), warnings.catch_warnings(action="default"):
                warm_up(task)
                outcome = execute(task, passing=(KeyboardInterrupt,))
            yield outcome
