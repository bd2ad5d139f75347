"""A MATLAB function as an algorithm, live in Octave or MATLAB.

Both sides write doubles to a pipe. We start the script by sending a seed, once its arguments lie
in `call.mat`. Each of its messages is a kind, two sizes and a matrix: see `arraybench_send.m`.
We answer designs with the two sizes of their values and the values, or with 0s to refuse them.
"""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.adapters.scripts.call import Call, Objective
from algorithms.adapters.scripts.errors import ScriptError
from algorithms.adapters.scripts.interpreter import Session, find
from algorithms.adapters.scripts.m_files import MFiles
from algorithms.adapters.scripts.names import Role
from algorithms.interface import Array, Problem

_RETURNED, _FAILED = 2, 3
_REFUSAL = np.zeros(3)
_STAND_INS = Path(__file__).parent / "stand_ins"
#: These do nothing in a run, which has no screen.
_GRAPHICS = """
    annotation axes axis bar box cla clf close colorbar colormap contour contourf drawnow figure
    gca gcf grid hold legend line loglog mesh plot plot3 saveas scatter scatter3 semilogx semilogy
    sgtitle shg subplot surf surfc text title view waitbar xlabel xlim ylabel ylim zlabel zlim
"""


def solve(
    files: MFiles, interpreter: str, call: Call, problem: Problem, rng: np.random.Generator
) -> None:
    """Spend the budget with the function in `files`. One interpreter serves all its restarts."""
    script = _Script(files, interpreter, call)
    try:
        call.run(script.launch, problem, rng)
    finally:
        script.close()


class _Script:
    def __init__(self, files: MFiles, interpreter: str, call: Call) -> None:
        self._files, self._interpreter, self._call = files, find(interpreter), call
        self._session: Session | None = None
        stem = Path(files.main).stem
        self._function = stem if re.fullmatch(r"[A-Za-z]\w*", stem, re.A) else "arraybench_script"

    def launch(self, values: dict[str, Any], seed: int) -> None:
        from scipy.io import savemat

        session = self._session or self._open()
        arguments = np.empty(len(values), object)
        for place, value in enumerate(values.values()):
            arguments[place] = as_matlab(value)
        name = self._call.named(Role.OBJECTIVE) or ""
        position = list(values).index(name) + 1.0
        try:
            call = {"name": self._function, "values": arguments, "objective": position}
            savemat(session.folder / "call.mat", call)
            session.send(np.array([seed], float))
            self._serve(session, values[name])
        except BaseException:  # It waits for an answer that will not come.
            self.close()
            raise

    def close(self) -> None:
        session, self._session = self._session, None
        if session:
            session.close()

    def _open(self) -> Session:
        session = self._session = Session(self._interpreter, self._call.settings.echo)
        contents = {f"stand_ins/{f.name}": f.read_bytes() for f in _STAND_INS.glob("*.m")}
        idle = contents["stand_ins/figure.m"]
        for name in _GRAPHICS.split():
            contents[f"stand_ins/{name}.m"] = idle.replace(b"figure", name.encode())
        contents |= {f"script/{name}": content for name, content in self._files.files.items()}
        contents[f"script/{self._function}.m"] = self._files.files[self._files.main]
        for name, content in contents.items():
            (session.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (session.folder / name).write_bytes(content)
        session.connect()
        return session

    def _serve(self, session: Session, objective: Objective) -> None:
        """Answer the script's calls until it returns."""
        refused = None
        while True:
            try:
                kind, rows, columns = map(int, session.receive(3).tolist())
                numbers = session.receive(rows * columns)
            except EOFError:
                code, output = session.last_words()
                ending = f"{self._interpreter.kind} ended with exit code {code}"
                said = f". Its last output:\n{output}" if output else ""
                raise ScriptError(
                    f"{self._files.main}: {ending} before the script returned{said}"
                ) from None
            if kind == _RETURNED:
                return
            if kind == _FAILED:
                raise ScriptError(self._failure(session, numbers, refused))
            try:
                session.send(_answer(objective, numbers, rows, columns))
            except ValueError as error:
                refused = str(error)
                session.send(_REFUSAL)

    def _failure(self, session: Session, report: Array, refused: str | None) -> str:
        """The message, and the lines of the user's files that led to it."""
        codes = report.astype(int).tolist()
        is_octave = self._interpreter.kind == "Octave"  # Its characters are bytes.
        text = bytes(codes).decode(errors="replace") if is_octave else "".join(map(chr, codes))
        message, *frames = text.replace("arraybench_script.m", self._files.main).split("\0")
        copy = f"{session.folder / 'script'}{os.sep}"
        places = [frame.removeprefix(copy) for frame in frames if frame.startswith(copy)]
        first, *callers = places or [self._files.main]
        message = refused or " ".join(message.replace(copy, "").split())
        return f"{first}: {message}" + "".join(f" (called from {place})" for place in callers[:3])


def _answer(objective: Objective, numbers: Array, rows: int, columns: int) -> Array:
    """The sizes and values, column by column: a row for a row of designs, a column for a column."""
    if not len(numbers):
        raise ValueError(f"the objective was given no design, but an empty {rows}×{columns} matrix")
    if rows == 1 and columns == len(objective.lower):
        return np.array([1.0, objective.count, *objective(numbers).flat])
    values = objective(numbers.reshape(columns, rows).T)
    if values.ndim == 1:
        values = values[None] if objective.in_columns(rows, columns) else values[:, None]
    return np.concatenate((values.shape, values.ravel("F")))


def as_matlab(value: object) -> object:
    """Numbers are doubles there, since integers would round whatever is computed from them."""
    if isinstance(value, bool | str):
        return value
    if value is None or isinstance(value, Objective):
        return np.zeros((0, 0))
    return np.array(value, float, ndmin=2)
