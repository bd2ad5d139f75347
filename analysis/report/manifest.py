"""Replace our own files in a directory, and no one else's.

A manifest holds the hash of each file we wrote. A file that is not in it is never touched, and one
of ours that has been edited since is kept under another name.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from pathlib import Path

MANIFEST = ".outputs.json"
_FORMAT = 1
_OUR_NAMES = re.compile(r"report\.html|(tables|figures)/[\w-]+\.\w+")

Hashes = dict[str, list[str]]


def check(directory: Path, names: Iterable[str]) -> None:
    """Raise ValueError if writing these files would overwrite something that is not ours."""
    ours = _read(directory)
    for name in names:
        path = directory / name
        if os.path.lexists(path.parent) and not path.parent.is_dir():
            raise ValueError(f"{path.parent} is not a directory: move it away")
        if os.path.lexists(path) and name not in ours:
            raise ValueError(f"{path} is not on record as written by ArrayBench: move it away")


def replace(
    directory: Path, files: Mapping[str, bytes], on_lock: Callable[[Path], object] | None = None
) -> None:
    """Make `files` our only outputs. If this is cut short, the manifest still knows them all.

    An old file that another program has locked stays, and `on_lock` is told of it.
    """
    check(directory, files)
    old = _read(directory)
    if not old and not files:
        return
    new = {name: [_digest(content)] for name, content in files.items()}
    _record(directory, {name: old.get(name, []) + new.get(name, []) for name in old | new})
    for name in old | new:
        path = directory / name
        try:
            _update(path, files.get(name), old.get(name, []))
        except PermissionError:
            if on_lock is None or name not in old:
                raise
            on_lock(path)
            new[name] = old[name]
    for folder in {(directory / name).parent for name in old} - {directory}:
        if folder.is_dir() and not folder.is_symlink() and not any(folder.iterdir()):
            folder.rmdir()
    if new:
        _record(directory, new)
    else:
        (directory / MANIFEST).unlink(missing_ok=True)


def _update(path: Path, content: bytes | None, ours: list[str]) -> None:
    if os.path.lexists(path) and not (path.is_file() and _digest(path.read_bytes()) in ours):
        path.rename(_spare_name(path))
    if content is None:
        path.unlink(missing_ok=True)
    else:
        _write(path, content)


def _read(directory: Path) -> Hashes:
    path = directory / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format"] == _FORMAT:
            files = manifest["files"].items()
            return {name: list(hashes) for name, hashes in files if _OUR_NAMES.fullmatch(name)}
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(
            f"{path} is damaged: remove it, with report.html, tables and figures beside it"
        ) from None
    raise ValueError(f"{path} was written by a newer ArrayBench: upgrade to write outputs there")


def _record(directory: Path, hashes: Hashes) -> None:
    manifest = json.dumps({"format": _FORMAT, "files": hashes}, indent=1, sort_keys=True)
    _write(directory / MANIFEST, manifest.encode())


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _spare_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
