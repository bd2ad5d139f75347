"""Reading a MATLAB function, and finding the files that it uses."""

import pytest

from algorithms.adapters.scripts import m_files


def read(folder, main, **others):
    for name, text in {"main.m": main, **others}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return m_files.read(folder / "main.m")


@pytest.mark.parametrize(
    "text",
    [
        "function [a,b]=main(N,lb,fobj)",
        "function main (N, lb, fobj, varargin) % (x, y)",
        "\ufeff% function y = old(x)\r\n\r\n  function best = other(N, lb, fobj)\r\n",
        "%{\nfunction y = old(x)\n%}\nfunction [a, ... 1\n b] = ...\n main(N, ... it's\n lb, fobj)",
        "% 灰狼优化算法\rfunction a = main(N, lb, fobj)\r".encode("gbk"),
    ],
)
def test_the_arguments(tmp_path, text):
    assert read(tmp_path, text).arguments == ["N", "lb", "fobj"]


@pytest.mark.parametrize("text", ["", "clear\nfunction y = f(x)", "classdef main < ALGORITHM"])
def test_a_file_that_is_no_function(tmp_path, text):
    with pytest.raises(ValueError, match="must begin with a function, such as"):
        _ = read(tmp_path, text).arguments


def test_an_encoding_that_no_interpreter_reads(tmp_path):
    with pytest.raises(ValueError, match="save it as text in UTF-8"):
        _ = read(tmp_path, "function main(fobj)".encode("utf-16")).arguments


BESIDE = {
    "first.m": "y = x' + second(x'); % third(x)",
    "second.m": "",
    "third.m": "",
    "private/hidden.m": "",
    "+tools/packed.m": "",
    "lib/far.m": "",
    "table.mat": "",
    "results/runs.csv": "",
    "log.txt": "",
}


@pytest.mark.parametrize(
    ("code", "used"),
    [
        ("first(1)", "first.m second.m"),
        ("fprintf('%d', third(1)); feval(fobj, 1); feval('second')", "second.m third.m"),
        ("hidden(tools.packed(1)); results = far(1);", "+tools/packed.m private/hidden.m"),
        ("addpath('lib'); far(1)", "lib/far.m"),
        ("addpath(genpath(pwd)); far(1)", "lib/far.m"),
        ("load table", "table.mat"),
        ("table = fopen('/home/me/log.txt'); load('results/runs.csv')", "results/runs.csv"),
        ("feval(['sec' 'ond'])", "first.m private/hidden.m second.m third.m"),
    ],
)
def test_only_the_files_that_it_uses_are_taken(tmp_path, code, used):
    files = read(tmp_path, f"function main(fobj)\n{code}", **BESIDE).files
    assert sorted(files.keys() - {"main.m"}) == used.split()


@pytest.mark.parametrize(
    ("line", "reseeds"),
    [
        ("rng('shuffle')", True),
        ("rng(42);", True),
        ("rng default", True),
        ("rand('state', sum(100 * clock));", True),
        ("randn('seed', 1)", True),
        ("% rng(1)", False),
        ("rng(seed); rand('state', seed); rand(3, 1)", False),
    ],
)
def test_a_script_that_seeds_itself_is_noticed(tmp_path, line, reseeds):
    files = read(tmp_path, f"function main(seed)\n%{{\n%}}\n{line}")
    assert list(files.reseeding()) == ["main.m, line 4"] * reseeds
