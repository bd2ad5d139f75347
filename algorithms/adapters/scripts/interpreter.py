"""Octave or MATLAB as a process: finding it, exchanging numbers with it, and ending it."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Literal

import numpy as np

from algorithms.adapters.scripts.pipes import Pipe, is_abandoned
from algorithms.interface import Array

_HERE = Path(__file__).parent
_PROGRAMS = {"octave": ("octave-cli", "octave"), "matlab": ("matlab",)}
_PREFIX = "arraybench-script-"
_KEPT_OUTPUT = 2000


@dataclass(frozen=True)
class Interpreter:
    kind: Literal["Octave", "MATLAB"]
    program: str

    def command(self, folder: Path) -> list[str]:
        """The only code on the command line is the name of our own function."""
        if self.kind == "Octave":
            options = ["--quiet", "--no-history", "--no-window-system", "--path", str(folder)]
            return [self.program, *options, "--eval", "arraybench_serve"]
        options = ["-singleCompThread", "-sd", str(folder)]
        options += ["-wait"] if sys.platform == "win32" else []
        return [self.program, *options, "-batch", "arraybench_serve"]


def find(choice: str | None = None) -> Interpreter:
    """`choice` is octave, matlab or the path of either. By default, the first one installed."""
    name = PureWindowsPath(choice or "octave").name.lower()
    if not name.startswith(tuple(_PROGRAMS)):
        raise ValueError(f"interpreter must be octave, matlab or the path of either, not {choice}")
    everything = [program for programs in _PROGRAMS.values() for program in programs]
    for program in _PROGRAMS.get(choice.lower(), [choice]) if choice else everything:
        if found := shutil.which(Path(program).expanduser()):
            is_octave = Path(found).name.lower().startswith("octave")
            return Interpreter("Octave" if is_octave else "MATLAB", str(Path(found).absolute()))
    if choice:
        raise ValueError(f"the interpreter {choice} is not found")
    raise ValueError(
        "neither GNU Octave nor MATLAB is on the PATH: install one (Octave is free), "
        "or name its program in brackets, as [interpreter=PATH]"
    )


class Session:
    """A running interpreter, in a temporary `folder` that holds our own .m files."""

    def __init__(self, interpreter: Interpreter, echo: bool) -> None:
        _remove_abandoned_folders()
        self.folder = Path(tempfile.mkdtemp(prefix=_PREFIX)).resolve()
        self._output, self._echo = b"", echo
        self._requests = Pipe(self.folder / "requests", "rb")
        self._replies = Pipe(self.folder / "replies", "wb")
        for file in _HERE.glob("*.m"):
            shutil.copyfile(file, self.folder / file.name)
        addresses = {
            "ARRAYBENCH_REQUESTS": self._requests.address,
            "ARRAYBENCH_REPLIES": self._replies.address,
        }
        guard = [sys.executable, "-I", "-S", str(_HERE / "guard.py"), str(self.folder)]
        self._guard = subprocess.Popen(
            [*guard, *interpreter.command(self.folder)],
            env=os.environ | addresses,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # Apart from our process group, so that it is there to tidy up when that is killed.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def connect(self) -> None:
        self._requests.connect()
        self._replies.connect()

    def send(self, numbers: Array) -> None:
        with contextlib.suppress(OSError):  # If it has ended, the next `receive` says so.
            self._replies.file.write(numbers.tobytes())
            self._replies.file.flush()

    def receive(self, count: int) -> Array:
        """So many numbers, or an EOFError if the interpreter has ended."""
        data = self._requests.file.read(8 * count)
        if len(data) < 8 * count:
            raise EOFError
        return np.frombuffer(data)

    def last_words(self) -> tuple[int, str]:
        """The exit code and the end of the output of an interpreter that has ended."""
        self._watcher.join()
        return self._guard.wait(), self._output.decode(errors="replace").strip()

    def close(self) -> None:
        assert self._guard.stdin
        # A byte as well: a process forked meanwhile would hold the input open.
        with contextlib.suppress(OSError), self._guard.stdin as lifeline:
            lifeline.write(b".")
        self._guard.wait()
        self._watcher.join()
        for pipe in (self._requests, self._replies):
            with contextlib.suppress(OSError):
                pipe.file.close()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _watch(self) -> None:
        assert self._guard.stdout
        try:
            with self._guard.stdout as output:
                while chunk := os.read(output.fileno(), 1 << 16):
                    self._output = (self._output + chunk)[-_KEPT_OUTPUT:]
                    if self._echo:
                        print(chunk.decode(errors="replace"), end="", file=sys.stderr, flush=True)
        finally:
            self._requests.release()
            self._replies.release()


def _remove_abandoned_folders() -> None:
    """Those of runs that were killed together with their guard, as a timeout does."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):
            if time.time() - folder.stat().st_mtime > 60 and is_abandoned(folder / "requests"):
                shutil.rmtree(folder)
