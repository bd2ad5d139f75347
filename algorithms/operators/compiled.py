"""How the kernels of this package are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPERATORS = sorted(Path(__file__).parent.glob("*.py"))
_CHECKSUM = zlib.crc32(b"".join(file.read_bytes() for file in _OPERATORS))


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk, under a name that changes with the operators.

    Numba itself notices only a change to the kernel's own file.
    """
    return _compile(function, _nrt=True)


def leaf_kernel(function: Function) -> Function:
    """As `kernel`, for one that makes no array. Without reference counts it is cheaper to call."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: Any) -> Function:
    function.__qualname__ += f"_{_CHECKSUM:08x}"
    options |= {"cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))
