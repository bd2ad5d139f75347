"""`python guard.py FOLDER PROGRAM…` runs a program for as long as standard input stays open.

The system closes that input however the harness ends, so the program cannot outlive it, even in
a loop that never calls back. Then FOLDER is removed. Only the standard library is at hand here.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import threading


def main(folder: str, *command: str) -> int:
    try:
        program = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, start_new_session=True
        )
    except OSError as error:
        print(error, flush=True)
        return 1

    def kill_when_abandoned() -> None:
        os.read(0, 1)
        abandoned.set()
        _kill(program.pid)

    abandoned = threading.Event()
    threading.Thread(target=kill_when_abandoned, daemon=True).start()
    code = program.wait()
    if os.name == "posix":
        _kill(program.pid)
    if abandoned.is_set():
        shutil.rmtree(folder, ignore_errors=True)
    return code if code >= 0 else 128 - code


def _kill(pid: int) -> None:
    """The program, and all that it has started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
