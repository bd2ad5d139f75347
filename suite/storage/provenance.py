"""The software and the processor that a run was made with."""

import contextlib
import platform
import re
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGES = ("arraybench", "numpy", "scipy", "numba", "moocore", "deap", "pymoo")


def provenance() -> dict[str, str]:
    return {"date": datetime.now(UTC).date().isoformat(), **_machine()}


@cache
def _machine() -> dict[str, str]:
    facts = {
        "cpu": _processor(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            facts[package] = metadata.version(package)
    return facts


def _processor() -> str:
    with contextlib.suppress(OSError):
        if model := re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.M):
            return model[1]
    return platform.processor() or platform.machine()
