"""A damaged file in Numba's disk cache, as a power cut leaves it, must only cost a compilation."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from numba.core.caching import IndexDataCacheFile


@cache
def forgive_damage() -> None:
    """Make Numba take a cache file that it cannot read for an absent one, and so write it anew."""
    for name, absent in (("_load_index", dict), ("load", lambda: None)):
        setattr(IndexDataCacheFile, name, _or_else(getattr(IndexDataCacheFile, name), absent))


def _or_else(read: Callable[..., Any], absent: Callable[[], Any]) -> Callable[..., Any]:
    @wraps(read)
    def forgiving(*arguments: Any) -> Any:
        try:
            return read(*arguments)
        except Exception:  # Unpickling arbitrary bytes can raise anything.
            return absent()

    return forgiving
