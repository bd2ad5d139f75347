"""Real `python -m suite` processes, for the faults that need them."""

import os
import shlex
import subprocess
import sys
import time

import pandas as pd
import psutil

from suite.installation import ROOT

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


def start(command, directory, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "suite", *shlex.split(command)],
        cwd=directory,
        env=ENVIRONMENT,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **options,
    )


def finish(process, code=0):
    """Its standard output and standard error."""
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    assert process.returncode == code, err
    return out, err


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.05)
    raise TimeoutError


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def scores(study):
    """All of a study's runs but the times, in one order."""
    runs = study.runs.drop(columns=["cpu_seconds", "eval_seconds"])
    return runs.sort_values(["problem", "algorithm", "run"], ignore_index=True).sort_index(axis=1)


def assert_same_scores(first, second):
    pd.testing.assert_frame_equal(scores(first), scores(second), check_exact=True)
