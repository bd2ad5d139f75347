"""Patterns such as "tmla-*" reach the commands as typed, on Windows too."""

import os
import sys
from types import SimpleNamespace

import pytest
from typer import core

from suite import cli


def test_a_pattern_is_not_replaced_by_files_that_match_it(tmp_path, monkeypatch, capsys):
    (tmp_path / "quick").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["arraybench", "describe", "qu*"])
    with pytest.raises(SystemExit):
        cli.app(prog_name="arraybench")  # Left to itself, Typer does replace it.
    assert "quick: 7 runs" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        cli.main()
    assert "'qu*'" in capsys.readouterr().err
