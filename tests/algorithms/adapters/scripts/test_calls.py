"""What scripts are given and what they get back, in Python and in the real Octave."""

import json
import secrets
import tempfile
from pathlib import Path

import numpy as np
import psutil
import pytest

from algorithms.adapters.scripts import interpreter
from algorithms.adapters.scripts.errors import ScriptError
from algorithms.adapters.scripts.pipes import Pipe
from suite.planning.algorithm_specs import resolve
from tests.algorithms.fixtures import boxed, run
from tests.octave import needs_octave

HEADER = "function s(N, Max_iter, lb, ub, dim, fobj)\n"


@pytest.fixture(autouse=True)
def in_empty_directory(tmp_path, monkeypatch):
    """Every test also checks that no process and no temporary file is left."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before
    assert not list((tmp_path / "temp").iterdir())


def ramp(budget):
    """Two objectives, whose normalised values are x₀ and x₁ / 10 − 1."""
    problem = boxed(lambda X: X[:, :2] + [0, 10], 3, 2, budget)
    problem.lower, problem.upper = np.array([-1.0, 0, 2]), np.array([1e3, 1e3, 1e4])
    problem.ideal, problem.nadir = np.array([0.0, 20]), np.array([1.0, 30])
    return problem


def designs(spec, budget, seed=0):
    return run(resolve(spec).load(), ramp(budget), seed).X


def matlab(code, budget, settings="", header=HEADER, seed=0):
    Path("s.m").write_text(header + code + "\nend\n", encoding="utf-8")
    return designs(f"s.m[{settings}]", budget, seed)


def python(code, budget, settings="", arguments="objf, lb, ub, dim, N, Max_iter"):
    body = code.replace("\n", "\n    ")
    Path("s.py").write_text(f"import numpy as np\ndef s({arguments}):\n    {body}\n")
    return designs(f"s.py:s[{settings}]", budget)


# The scripts tell what they know by evaluating it.
@pytest.mark.parametrize(
    ("language", "code"),
    [
        (python, "for _ in range(20 * N): objf([N, Max_iter, dim])"),
        pytest.param(matlab, "for k = 1:20*N, fobj([N, Max_iter, dim]); end", marks=needs_octave),
    ],
)
def test_each_start_is_planned_for_the_budget_that_is_left(language, code):
    X = language(code, 1000)
    assert np.array_equal(X, [[30, 34, 3]] * 600 + [[30, 14, 3]] * 400)
    assert language(code, 100, "population=4,per_iteration=8")[0].tolist() == [4, 13, 3]
    assert language(code, 100, "N=4")[0].tolist() == [4, 25, 3]
    assert language(code, 100, "Max_iter=7")[0].tolist() == [30, 7, 3]


@pytest.mark.parametrize(
    ("language", "code"),
    [
        (python, "for _ in range(N + 2 * N * Max_iter): objf([N, Max_iter, dim])"),
        pytest.param(
            matlab, "for k = 1:N + 2*N*Max_iter, fobj([N, Max_iter, dim]); end", marks=needs_octave
        ),
    ],
)
def test_the_evaluations_of_an_iteration_can_be_measured(language, code):
    X = language(code, 200, "population=5,per_iteration=measure")
    assert np.array_equal(X, [[5, 20, 3]] * 200)


def test_without_a_population_they_are_measured_unasked():
    code = "for _ in range(7 * iters): f([iters, 0, 2])"
    assert python(code, 70, arguments="f, bounds, iters")[0, 0] == 10


def test_python_scripts_get_bounds_that_serve_as_lists_and_arrays():
    code = """assert isinstance(lb, list) and objf.__name__
middle = (lb + ub) / 2
objf(middle), objf(np.clip(-5 * np.ones(dim), lb, ub)), objf([lb[0], ub.max() / 100, ub[1:][0]])
ub *= 0.5
objf(ub.copy() - 0 * lb[np.arange(dim)])"""
    expected = [[499.5, 500, 5001], [-1, 0, 2], [-1, 100, 1000], [500, 500, 5000]]
    assert python(code, 8).tolist() == 2 * expected


def test_python_scripts_get_costs_of_designs_and_of_batches(capsys):
    code = """print("chatter")
X = np.array([[2, 30, 5], [4, 50, 5]])
objf([objf(X[0], 17), objf(X)[1], objf(X.T)[1]])"""
    assert python(code, 6)[-1].tolist() == [2, 4, 4]
    assert capsys.readouterr().out == ""
    assert python(code, 6, "weights=(1,0),echo=true")[-1].tolist() == [2, 4, 4]
    assert capsys.readouterr().out == "chatter\n"


def test_a_python_script_may_catch_the_end_of_the_budget():
    assert len(python("try: objf([lb, ub])\nexcept BaseException: return", 5)) == 5


def test_a_generator_made_without_a_seed_repeats_within_runs_only():
    first = python("objf(np.random.default_rng().uniform(lb, ub))", 2)
    assert np.array_equal(first, designs("s.py:s", 2)) and (first[0] != first[1]).all()
    assert (first != designs("s.py:s", 2, seed=1)).all()
    assert np.random.SeedSequence().entropy != np.random.SeedSequence().entropy
    assert np.random.bit_generator.randbits is secrets.randbits


def test_python_arguments_of_every_kind():
    arguments = "f, /, x0, max_evals, hikers, F=0.5, step=3, *, seed"
    X = python("f([max_evals, hikers + F, step]), f(x0)", 2, "hikers=population,step=4", arguments)
    assert X[0].tolist() == [2, 30.5, 4]


@needs_octave
def test_matlab_scripts_get_costs_in_the_shape_of_their_designs():
    code = """X = [1 30 5; 4 70 5];
    assert(isequal(fobj(X), [1.5; 5]) && isequal(fobj(X', 17), [1.5, 5]));
    fobj([fobj(X(1, :)), fobj(X(2, :)'), pi]); fobj(lb); fobj(ub);"""
    assert matlab(code, 9)[-3:].tolist() == [[1.5, 5, np.pi], [-1, 0, 2], [1e3, 1e3, 1e4]]


@needs_octave
def test_a_square_matrix_has_designs_in_rows_unless_the_objective_is_fhd():
    square = np.arange(2, 11).reshape(3, 3)
    code = "feval(f, [2 3 4; 5 6 7; 8 9 10]);"
    assert np.array_equal(matlab(code, 3, header="function s(f, lb, ub)\n"), square)
    header = "function s(fhd, lb, ub)\nf = fhd;"
    assert np.array_equal(matlab(code, 3, header=header), square.T)


@needs_octave
def test_a_script_that_takes_their_number_gets_every_objective():
    code = "F = fobj([1 30 5; 4 70 5]); fobj([F(2, :), obj_no]); fobj([fobj([3 20 5]), 2]);"
    X = matlab(code, 5, header="function s(fobj, lb, ub, obj_no)\n")
    assert X[[2, 4]].tolist() == [[4, 6, 2], [3, 1, 2]]


@pytest.mark.parametrize(
    ("language", "code"),
    [
        (python, "objf(np.ones(dim) * float(ub)), objf(np.full(dim, lb + 0.5))"),
        pytest.param(
            matlab, "fobj(ones(1, dim) * ub); fobj(ones(1, dim) * lb + 0.5);", marks=needs_octave
        ),
    ],
)
def test_scalar_bounds(language, code):
    with pytest.raises((TypeError, ScriptError), match=r"\[box=unit\]"):
        language(code, 2)
    assert language(code, 2, "box=unit").tolist() == [[1e3, 1e3, 1e4], [499.5, 500, 5001]]


@needs_octave
def test_every_generator_is_seeded_and_has_its_own_stream():
    code = "fobj([rand, abs(randn), 2 + randi(999)]); fobj([rande, randg(2), 2 + randp(99)]);"
    first, again, other = (matlab(code, 4, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert (first != other)[:, :2].all() and (first[:2] != first[2:])[:, :2].all()


@needs_octave
def test_printing_drawing_and_tidying_do_not_disturb(capfd):
    code = """clc; close all; fclose all; fclose('all');
    figure(1); set(gcf, 'color', 'w'); hold on; h = plot(1:3); h.LineWidth = 2; drawnow;
    fwrite(1, 0:255); fprintf(2, 'warning'); disp(repmat('x', 300, 300)); x = 1
    save state.mat x; pause; cd ..; clear functions; clear global;
    while true, try, fobj([1 2 3]); catch, end, end"""
    assert len(matlab(code, 50)) == 50
    assert capfd.readouterr() == ("", "")
    assert sorted(path.name for path in Path().iterdir()) == ["s.m", "temp"]


@needs_octave
def test_echo_shows_what_it_prints(capfd):
    matlab("disp('hello'); fflush(stdout); fobj([1 2 3]);", 1, "echo=true")
    assert "hello" in capfd.readouterr().err


@needs_octave
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1;\nhelper(x);", r"^helper.m, line 2: 50% wrong é \(called from s.m, line 3\)$"),
        ("x = (1 + ;", r"^s.m: parse error near line 2 of file s.m"),
        ("try\nfobj([1 2]);\ncatch\nend", r"^s.m, line 3: .* 3 variables, .* shape \(1, 2\)"),
        ("fobj([]);", "^s.m, line 2: .* an empty 0×0 matrix"),
        ("fobj(zeros(0, 3));", "^s.m, line 2: .* an empty 0×3 matrix"),
        ("fobj([1 2 3i]);", "^s.m, line 2: the objective was given complex numbers"),
        ("disp('bye'); exit(3);", "(?s)^s.m: Octave ended with exit code 3 .*bye"),
        ("kill(getpid(), 9);", "^s.m: Octave ended with exit code 137"),
        ("keyboard", "^s.m, line 2: keyboard was called"),
        ("x = 1;", "^s.m returned without calling its objective"),
    ],
)
def test_a_failure_names_its_cause_and_line(code, message):
    Path("helper.m").write_text("function helper(x)\nerror('50% wrong é');\n", encoding="utf-8")
    with pytest.raises((ScriptError, ValueError), match=message):
        matlab(code, 5)


@needs_octave
def test_names_and_settings_are_data():
    folder = Path("it's a folder; é %d")
    folder.mkdir()
    text = "'); error('executed"
    (folder / "my s');error('x.m").write_text(
        "function s(f, lb, ub, ~, label, pair, flag, spare)\n"
        "assert(nargin == 7); f([numel(label), pair(2) / 4, 2 + islogical(flag)]);"
    )
    spec = f"""{folder}/my s');error('x.m[label="{text}",pair=(1,2),flag=true]"""
    assert designs(spec, 1).tolist() == [[len(text), 0.5, 3]]


@needs_octave
def test_an_edit_during_a_study_does_not_get_into_it():
    Path("s.m").write_text(HEADER + "fobj(helper());")
    Path("helper.m").write_text("function x = helper()\nx = [1 2 3];")
    planned = resolve("s.m")
    Path("helper.m").unlink()
    assert run(planned.load(), ramp(1)).X.tolist() == [[1, 2, 3]]


def test_matlab_is_started_in_batch_mode_and_its_refusal_is_shown(tmp_path):
    program = tmp_path / "matlab"
    program.write_text('#!/bin/sh\necho "No licence for $*"\nexit 1\n')
    program.chmod(0o755)
    with pytest.raises(ScriptError, match=r"(?s)MATLAB ended .*No licence .* -batch arraybench_se"):
        matlab("", 1, f"interpreter={json.dumps(str(program))}")


def test_only_the_folders_of_dead_runs_are_swept(monkeypatch):
    folders = [Path(tempfile.mkdtemp(prefix="arraybench-script-")) for _ in range(2)]
    pipes = [Pipe(folder / "requests", "rb") for folder in folders]
    monkeypatch.setattr(interpreter.time, "time", lambda: 1e12)
    for count, pipe in enumerate(pipes):
        interpreter._remove_abandoned_folders()
        assert [folder.exists() for folder in folders] == [count == 0, True]
        pipe.release()
        pipe.file.close()
    interpreter._remove_abandoned_folders()
