"""`python -m suite.baseline DIR...` adds the built-in algorithms' runs to the packaged baseline."""

from pathlib import Path
from typing import Annotated

import typer

from suite.console import warn
from suite.errors import InputError
from suite.scoring.packaging import package
from suite.storage.baseline import FOLDER


def main(
    directories: Annotated[list[Path], typer.Argument(metavar="DIR...", help="The studies.")],
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Worker processes (one per core).")
    ] = None,
) -> None:
    """Package each complete series of these studies. What they lack stays as it is packaged."""
    try:
        for sentence in package(directories, jobs=jobs):
            print(sentence, flush=True)
    except InputError as error:
        warn(f"Error: {error}")
        raise typer.Exit(2) from None
    print(f"{FOLDER} holds {sum(path.stat().st_size for path in FOLDER.iterdir()) / 1e6:.1f} MB.")


if __name__ == "__main__":
    typer.run(main)
