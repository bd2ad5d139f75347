"""Named pipes: the one fast channel that Octave and MATLAB both open with a plain `fopen`."""

import contextlib
import errno
import os
import sys
from pathlib import Path
from typing import IO, Literal

Mode = Literal["rb", "wb"]

if sys.platform == "win32":
    import _winapi
    import msvcrt

    _INBOUND, _OUTBOUND, _LOCAL_BYTES_ONLY = 1, 2, 8

    class Pipe:
        """One direction of an exchange. `mode` is for our end; the other side opens `address`."""

        def __init__(self, path: Path, mode: Mode) -> None:
            self.address = rf"\\.\pipe\{path.parent.name}-{path.name}"
            self._reads = mode == "rb"
            access = _INBOUND if self._reads else _OUTBOUND
            access |= _winapi.FILE_FLAG_FIRST_PIPE_INSTANCE
            self._handle = _winapi.CreateNamedPipe(
                self.address, access, _LOCAL_BYTES_ONLY, 1, 1 << 16, 1 << 16, 0, _winapi.NULL
            )
            descriptor = msvcrt.open_osfhandle(self._handle, os.O_RDONLY if self._reads else 0)
            self.file: IO[bytes] = os.fdopen(descriptor, mode)

        def connect(self) -> None:
            """Wait for the other side, or for `release`."""
            with contextlib.suppress(OSError):  # It has come already.
                _winapi.ConnectNamedPipe(self._handle, False)

        def release(self) -> None:
            """The other side is gone: end any wait for it."""
            with contextlib.suppress(OSError):
                os.close(os.open(self.address, os.O_WRONLY if self._reads else os.O_RDONLY))

    def is_abandoned(path: Path) -> bool:
        """Such a pipe leaves no trace in the file system to judge by."""
        return False

else:

    class Pipe:
        """One direction of an exchange. `mode` is for our end; the other side opens `address`."""

        def __init__(self, path: Path, mode: Mode) -> None:
            self.address = str(path)
            os.mkfifo(path, 0o600)
            # Holding both ends, we need not wait for a side that may never come.
            reading = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
            writing = os.open(path, os.O_WRONLY)
            os.set_blocking(reading, True)
            ours, self._theirs = (reading, writing) if mode == "rb" else (writing, reading)
            self.file: IO[bytes] = os.fdopen(ours, mode)

        def connect(self) -> None:
            """Our end is ready from the start."""

        def release(self) -> None:
            """The other side is gone: end any wait for it."""
            os.close(self._theirs)

    def is_abandoned(path: Path) -> bool:
        """Whether a pipe lies here that no process reads."""
        try:
            os.close(os.open(path, os.O_WRONLY | os.O_NONBLOCK))
        except OSError as error:
            return error.errno == errno.ENXIO
        return False
