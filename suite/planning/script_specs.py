"""From a script and the settings in its brackets to the way it is called."""

import hashlib
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from algorithms.adapters.scripts import interpreter, m_files, m_script, python_script
from algorithms.adapters.scripts.call import Call, Settings
from algorithms.adapters.scripts.names import Role, plain_role, roles_of
from algorithms.interface import Solver
from suite import console
from suite.errors import InputError, unknown
from suite.planning import parameters
from suite.storage.records import digest
from suite.usercode.loading import UserObject

_ROLES = {role.value: role for role in Role}
_BOX = {Role.LOWER, Role.UPPER, Role.BOUNDS, Role.DIMENSION, Role.START}


@dataclass(frozen=True)
class Script:
    """`shown` are the settings that tell it from the plain script; `settings` are all of them."""

    load: Callable[[], Solver]
    version: str
    implementation: str
    shown: Mapping[str, Any]
    settings: Mapping[str, Any]


def m_file(name: str) -> Path | None:
    """The file that `GWO.m` names. `GWO.m:GWO` is taken too, as Python's scripts are named so."""
    place, _, function = name.rpartition(":")
    if place.endswith(".m") and Path(place).stem == function:
        name = place
    return Path(name).expanduser() if name.endswith(".m") else None


def is_script(function: Callable[..., object], values: Mapping[str, object]) -> bool:
    """Whether `function` asks for bounds or a dimension, rather than for `(problem, rng)`."""
    try:
        arguments = _arguments(function)
    except (TypeError, ValueError):
        return False
    first = list(arguments)[:2]
    if first == ["problem", "rng"]:
        return False
    if any(name in values or plain_role(name) in _BOX for name in first):
        return True
    unset = [n for n, p in list(arguments.items())[2:] if p.default is p.empty and n not in values]
    return any(roles_of(list(arguments)).get(name) in _BOX for name in unset)


def from_python(code: UserObject, name: str, values: Mapping[str, object]) -> Script:
    arguments = _arguments(code.value)
    bound = getattr(code.value, "keywords", {})
    population = next((n for n, r in roles_of(list(arguments)).items() if r is Role.POPULATION), "")
    # A doubtful name with a fraction for its default, such as F=0.5, is the script's own affair.
    own = [n for n, p in arguments.items() if isinstance(p.default, float) and not plain_role(n)]
    call = _call(
        name,
        list(arguments),
        ({population: bound[population]} if population in bound else {}) | dict(values),
        optional=[n for n, p in arguments.items() if p.default is not p.empty],
        own=[*own, *bound],
    )
    load = partial(_python_solver, code.load, call)
    return Script(load, code.version, "user", _shown(call, values), _described(call))


def from_m_file(path: Path, values: Mapping[str, object]) -> Script:
    values = dict(values)
    choice = values.pop("interpreter", None)
    if not path.is_file():
        raise InputError(f"cannot load {path}: there is no such file")
    try:
        files = m_files.read(path)
        names = files.arguments
    except (OSError, ValueError) as error:
        raise InputError(f"cannot load {path}: {error}") from None
    # Arguments go by position, so only the last ones can be left out.
    passed = {*roles_of(names), *values}
    last = max((place for place, name in enumerate(names) if name in passed), default=-1)
    optional = [name for name in names[last + 1 :] if files.is_optional(name)]
    ignored = dict.fromkeys(name for name in names if name.startswith("~"))
    call = _call(path.name, names, ignored | values, optional=optional, own=())
    _check_for_matlab(call)
    try:
        found = interpreter.find(None if choice is None else str(choice))
    except ValueError as error:
        raise InputError(f"cannot run {path.name}: {error}") from None
    if place := next(files.reseeding(), None):
        console.warn(
            f"{place} seeds the random generator itself, so its runs may not repeat, or may all "
            "be the same. Remove that call: every run is seeded for you."
        )
    # By its kind unless a path was given: on a cluster, each machine finds its own.
    kind = found.kind.lower()
    program = kind if choice is None or str(choice).lower() == kind else found.program
    return Script(
        partial(partial, m_script.solve, files, program, call),
        digest({name: hashlib.sha256(data).hexdigest() for name, data in files.files.items()}),
        found.kind,
        _shown(call, values) | ({} if choice is None else {"interpreter": kind}),
        _described(call) | {"interpreter": kind},
    )


def _arguments(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    declared = inspect.signature(function).parameters
    return {n: p for n, p in declared.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def _call(
    script: str,
    names: Sequence[str],
    values: Mapping[str, object],
    *,
    optional: Collection[str],
    own: Collection[str],
) -> Call:
    """`optional` arguments need no value, and the script's `own` get no role unless one is set."""
    offered = parameters.declared(Settings)
    if strange := [key for key in values if key not in names and key not in offered]:
        raise unknown(f"parameter of {script}", strange[0], [*offered, *names])
    given = {n: _role_or_value(values[n]) for n in names if n in values}
    chosen = {key: value for key, value in values.items() if key not in names}
    assigned = {name: value for name, value in given.items() if isinstance(value, Role)}
    unassigned = [n for n in names if n not in assigned and (n not in own or n in given)]
    roles = roles_of(unassigned, taken=assigned.values())
    for name, role in roles.items():
        if role is Role.POPULATION and name in given:  # The iterations depend on it.
            if "population" in chosen:
                raise InputError(f"{script}: {name} is the population, so set only one of the two")
            chosen["population"] = given.pop(name)
    arguments = {n: given[n] if n in given else roles[n] for n in names if n in given or n in roles}
    call = Call(script, arguments, Settings(**parameters.validated(script, Settings, chosen)))
    _check_complete(call, names, [n for n in names if n not in arguments and n not in optional])
    if "population" in chosen and not call.named(Role.POPULATION):
        raise InputError(
            f"{script} has no argument that is recognised as the population: "
            f"say which it is, as in {script}[NAME=population]"
        )
    return call


def _role_or_value(value: object) -> object:
    return _ROLES.get(value, value) if isinstance(value, str) else value


def _check_complete(call: Call, names: Sequence[str], missing: Sequence[str]) -> None:
    script = call.name
    if missing:
        raise InputError(
            f"{script}: cannot tell what to pass as {' and '.join(missing)}. Give a value, as in "
            f'"{script}[{missing[0]}=0.5]", or a meaning, as in '
            f'"{script}[{missing[0]}=population]". '
            f"The meanings are {', '.join(Role)}"
        )
    takes = f"{script} takes ({', '.join(names)})"
    if not call.named(Role.OBJECTIVE):
        raise InputError(
            f"{takes}, and none of them is recognised as the function to minimise: "
            f'say which it is, as in "{script}[NAME=objective]"'
        )
    has_box = call.named(Role.LOWER) and call.named(Role.UPPER)
    has_unit_box = call.settings.box == "unit" and call.named(Role.DIMENSION)
    if not (has_box or has_unit_box or call.named(Role.BOUNDS) or call.named(Role.START)):
        raise InputError(
            f"{takes}, and would not learn the problem's bounds: say which they are, as in "
            f'"{script}[NAME=lower,NAME=upper]", or if it searches from 0 to 1, set box=unit'
        )


def _check_for_matlab(call: Call) -> None:
    for name, value in call.arguments.items():
        if value is Role.RNG:
            raise InputError(f"{call.name} cannot be given Python's generator: set {name}=seed")
        try:
            m_script.as_matlab(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"{call.name}: {name} must be a number, a list of numbers, text, true, false or "
                f"none, not {parameters.text(value)}"
            ) from None


def _shown(call: Call, values: Mapping[str, object]) -> dict[str, Any]:
    """In one order and one spelling, so that the same choice has the same name."""
    defaults = asdict(Settings())
    changed = {k: v for k, v in asdict(call.settings).items() if v != defaults[k] and k != "echo"}
    population = call.named(Role.POPULATION)
    if population and not {population, "population"} & values.keys():
        changed.pop("population", None)
    own = {n: values[n] for n, v in call.arguments.items() if n in values and values[n] == v}
    return changed | own


def _described(call: Call) -> dict[str, Any]:
    settings = {k: v for k, v in asdict(call.settings).items() if v is not None and k != "echo"}
    if not call.named(Role.POPULATION):
        del settings["population"]
    passed = (f"{name}={parameters.text(value)}" for name, value in call.arguments.items())
    return settings | {"arguments": ", ".join(passed)}


def _python_solver(load: Callable[[], Callable[..., object]], call: Call) -> Solver:
    return partial(python_script.solve, load(), call)
