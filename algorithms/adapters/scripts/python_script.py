"""A script in Python as an algorithm."""

import inspect
import os
from collections.abc import Callable
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from algorithms.adapters.scripts.call import Call
from algorithms.adapters.scripts.names import Role
from algorithms.adapters.seeding import seeded_throughout
from algorithms.interface import Problem


def solve(
    function: Callable[..., object], call: Call, problem: Problem, rng: np.random.Generator
) -> None:
    """Spend the budget with `function`."""
    parameters = inspect.signature(function).parameters.values()
    positional = [p for p in parameters if p.kind is p.POSITIONAL_ONLY]

    def launch(values: dict[str, Any], seed: int) -> None:
        for name in map(call.named, (Role.LOWER, Role.UPPER, Role.BOUNDS)):
            if name and isinstance(values[name], np.ndarray):
                values[name] = Bounds(values[name].tolist())
        with seeded_throughout(seed):
            function(*[values.pop(p.name, p.default) for p in positional], **values)

    with ExitStack() as stack:
        if not call.settings.echo:
            sink = stack.enter_context(Path(os.devnull).open("w", encoding="utf-8"))
            stack.enter_context(redirect_stdout(sink))
        call.run(launch, problem, rng)


class Bounds(NDArrayOperatorsMixin, list):
    """A list that computes like an array.

    Some scripts take whatever is not a list for a scalar, and others write `ub - lb`.

    >>> upper = Bounds([1.0, 3.0])
    >>> isinstance(upper, list), upper - Bounds([0.5, 1.0]), upper.shape
    (True, array([0.5, 2. ]), (2,))
    """

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(out, Bounds) for out in options.get("out", ())):
            del options["out"]  # `lb += 1` binds the name to a new array.
        arrays = [np.array(x) if isinstance(x, Bounds) else x for x in inputs]
        return getattr(ufunc, method)(*arrays, **options)

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(index) if type(index) is int else np.array(self)[index]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(np.array(self), name)

    def copy(self) -> "Bounds":
        return Bounds(self)
