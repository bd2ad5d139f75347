"""The user's modules that do not lie beside their file, but are found through `sys.path`.

Workers import these from disk. Those that an `import` statement names are part of the version.
Any other shows only when a run loads it, so its hash is stored with that run.
"""

import ast
import contextlib
import hashlib
import sys
from collections.abc import Mapping
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType

from suite.errors import OtherVersion
from suite.usercode.origin import is_users_file
from suite.usercode.sources import Sources, imports

#: The hash that each file had when this process loaded it, by path.
_loaded: dict[str, str] = {}
_versioned: set[str] = set()


def imported_by(sources: Sources) -> dict[str, str]:
    """Each such module's hash, by name. Run `sources` first, since they may extend the path."""
    wanted = [
        imported
        for name, (path, text) in sources.files.items()
        for imported in imports(ast.parse(text), name, path)
        if imported.partition(".")[0] not in sources.files
    ]
    hashes, seen = {}, {""}
    while wanted:
        if (name := wanted.pop()) not in seen:
            seen.add(name)
            wanted.append(name.rpartition(".")[0])
            if file := _users_file(name):
                hashes[name] = _hash(file)
                with contextlib.suppress(SyntaxError):  # It shows if the module is ever imported.
                    wanted += imports(ast.parse(Path(file).read_bytes()), name, Path(file))
    return hashes


def require(hashes: Mapping[str, str]) -> None:
    """Raise unless this process has those very modules."""
    for name, asked in hashes.items():
        if file := _users_file(name):
            if (found := _loaded.get(file) or _hash(file)) != asked:
                raise OtherVersion(file, asked, found)
            _versioned.add(file)


def note_loads() -> None:
    """From now on, note each file of the user's that Python's import system loads."""
    get_code = SourceFileLoader.get_code

    def noting(loader: SourceFileLoader, name: str) -> CodeType | None:
        if "site-packages" not in (file := str(loader.path)) and is_users_file(file):
            _loaded[str(Path(file).absolute())] = _hash(file)
        return get_code(loader, name)

    SourceFileLoader.get_code = noting  # type: ignore[method-assign, assignment]


def unversioned() -> dict[str, str]:
    return {file: known for file, known in _loaded.items() if file not in _versioned}


def edited(files: Mapping[str, str] = _loaded) -> list[str]:
    """Those of `files`, by default the loaded ones, that are here and have another hash now."""
    return [f for f, known in list(files.items()) if Path(f).is_file() and _hash(f) != known]


def forget_edited(hashes: Mapping[str, str]) -> bool:
    """Unload these modules if one was edited since the last call, as happens in a notebook."""
    files = {file: known for name, known in hashes.items() if (file := _users_file(name))}
    stale = any(_loaded.get(file, known) != known for file, known in files.items())
    _loaded.update(files)
    for name in hashes if stale else ():
        sys.modules.pop(name, None)
    return stale


def _hash(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]


def _users_file(name: str) -> str | None:
    """Where `import name` leads, if to a file of the user's. Nothing is imported to find out."""
    parts, folders, file = name.split("."), None, None
    if parts[0] in sys.stdlib_module_names:
        return None
    for end in range(1, len(parts) + 1):
        prefix = ".".join(parts[:end])
        try:
            spec = getattr(sys.modules.get(prefix), "__spec__", None) or next(
                filter(None, (finder.find_spec(prefix, folders) for finder in sys.meta_path))
            )
            file, folders = spec.origin, list(spec.submodule_search_locations or ())
        except (StopIteration, ImportError, KeyError, AttributeError):
            return None
        if (file and not is_users_file(file)) or (end < len(parts) and not folders):
            return None
    return str(Path(file).absolute()) if file and Path(file).is_file() else None
