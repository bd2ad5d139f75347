"""The `examples` command, for an installation that has no checkout beside it."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from suite.console import warn
from suite.errors import InputError
from suite.installation import ROOT

#: Where `pyproject.toml` installs the examples, below the environment's data folder.
_INSTALLED = "share/arraybench/examples/"


def examples(
    directory: Annotated[Path, Argument(metavar="DIR")] = Path("examples"),
) -> None:
    """Copy the manual's example files into DIR. No file is overwritten."""
    from suite.storage import atomic

    sources = _sources()
    if not sources:
        raise InputError("this installation has no examples: take them from a checkout")
    for name, source in sources.items():
        target = directory / name
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            atomic.write(target, source.read_bytes())
        elif target.read_bytes() != source.read_bytes():
            warn(f"Kept your {target}, which differs from the example.")
    print(f"The {len(sources)} examples are in {directory}.")


def _sources() -> dict[str, Path]:
    """Each example's name within the folder, and the file that holds it."""
    from importlib.metadata import files

    folder = ROOT / "examples"
    if (ROOT / "pyproject.toml").is_file() and folder.is_dir():
        found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    else:
        installed = files("arraybench") or []
        found = {
            file.as_posix().partition(_INSTALLED)[2]: Path(file.locate()) for file in installed
        }
    return {
        name: path
        for name, path in sorted(found.items())
        if name and path.suffix in (".py", ".m", ".toml", ".csv") and path.is_file()
    }
