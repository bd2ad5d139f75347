"""What Windows does differently, as far as it can be simulated."""

import _thread
import ctypes
import struct
import threading
from unittest import mock

import pytest

from suite.running import lifetime, local


def test_ctrl_c_that_cannot_wake_a_wait_still_stops_the_study(monkeypatch):
    """`interrupt_main` only sets a flag, as Ctrl-C does on Windows."""
    closed, waiting, ended = threading.Event(), threading.Event(), []

    def run(task, timeout):
        waiting.wait(0.3)
        _thread.interrupt_main()
        closed.wait(20)
        ended.append(closed.is_set())
        waiting.set()

    monkeypatch.setattr(local, "Worker", lambda **_: mock.Mock(run=run, close=closed.set))
    with pytest.raises(KeyboardInterrupt):
        next(local.run_locally(["a task"], 1, None))
    assert waiting.wait(20) and ended == [True]


def test_a_worker_waits_on_its_parents_handle_and_then_exits(monkeypatch):
    system = mock.Mock(**{"OpenProcess.return_value": 44})
    with monkeypatch.context() as patch:
        patch.setattr(lifetime, "sys", mock.Mock(platform="win32"))
        patch.setattr(lifetime, "os", system)
        patch.setattr(ctypes, "WinDLL", lambda name: system, raising=False)
        lifetime._exit_after(123)
    opened, waited, exited = system.mock_calls
    assert opened == mock.call.OpenProcess(0x100000, False, 123)
    assert waited[0] == "WaitForSingleObject" and waited.args[0].value == 44
    assert exited == mock.call._exit(1)


@pytest.mark.skipif(struct.calcsize("P") != 8, reason="the layout is that of 64-bit Windows")
def test_a_worker_joins_a_job_that_dies_with_it():
    system = mock.Mock(**{"CreateJobObjectW.return_value": 8, "GetCurrentProcess.return_value": 9})
    lifetime._join_a_job(system)
    _, kind, limits, size = system.SetInformationJobObject.call_args.args
    assert (kind, size, limits) == (9, 144, bytes(16) + b"\0\x20" + bytes(126))
    assert [handle.value for handle in system.AssignProcessToJobObject.call_args.args] == [8, 9]
