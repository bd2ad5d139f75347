"""No worker outlives its parent, and nothing that a run starts outlives its worker."""

import contextlib
import ctypes
import os
import signal
import struct
import subprocess
import sys
import threading
import time
from typing import Any

_PR_SET_PDEATHSIG = 1
# Waits in the background for the end of its input, then kills the process group $1.
_GUARD = 'exec 3<&0; (read -r line <&3; kill -s KILL -- "-$1") &'

# From the Windows API.
_SYNCHRONIZE, _INFINITE = 0x00100000, 0xFFFFFFFF
_EXTENDED_LIMITS, _KILL_ON_JOB_CLOSE = 9, 0x2000
#: JOBOBJECT_EXTENDED_LIMIT_INFORMATION. The third field is the flags.
_LIMITS = struct.Struct("qqINNIPII6Q4N")


def die_with(parent: int) -> None:
    if sys.platform == "linux":  # Works even while compiled code keeps the thread below waiting.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def take_descendants_along() -> None:
    """Have the system kill all that this process starts when it ends, even by a crash."""
    if sys.platform == "win32":
        _join_a_job(_kernel32())
        return
    os.setpgid(0, 0)
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # The new group may still write to a terminal.
    reader, writer = os.pipe()
    with contextlib.suppress(OSError):  # A system without a shell.
        quiet = subprocess.DEVNULL
        command = ["/bin/sh", "-c", _GUARD, "guard", str(os.getpid())]
        subprocess.run(command, stdin=reader, stdout=quiet, stderr=quiet)
    os.close(reader)
    held = [writer]

    def let_go() -> None:
        if held:
            os.close(held.pop())

    os.register_at_fork(after_in_child=let_go)


def _exit_after(parent: int) -> None:
    if sys.platform == "win32":  # There, a process keeps the id of a parent that has ended.
        _wait_for(parent, _kernel32())
    else:
        while os.getppid() == parent:
            time.sleep(1)
    os._exit(1)


def _kernel32() -> Any:
    library = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
    for function in (library.OpenProcess, library.CreateJobObjectW, library.GetCurrentProcess):
        function.restype = ctypes.c_void_p
    return library


def _wait_for(process: int, kernel32: Any) -> None:
    if handle := kernel32.OpenProcess(_SYNCHRONIZE, False, process):
        kernel32.WaitForSingleObject(ctypes.c_void_p(handle), ctypes.c_uint32(_INFINITE))


def _join_a_job(kernel32: Any) -> None:
    """Only this process holds the job's handle, and Windows kills the job when that closes."""
    job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
    limits = _LIMITS.pack(0, 0, _KILL_ON_JOB_CLOSE, *[0] * 16)
    if kernel32.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, len(limits)):
        kernel32.AssignProcessToJobObject(job, ctypes.c_void_p(kernel32.GetCurrentProcess()))
