"""How a script is called: what goes into each argument, again and again until the budget ends."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from algorithms.adapters.schedule import Cost, PerIteration, measured_per_iteration, spend_budget
from algorithms.adapters.scripts.errors import ScriptError
from algorithms.adapters.scripts.names import Role
from algorithms.adapters.seeding import draw_seed
from algorithms.interface import Array, Problem
from algorithms.settings import Weights

#: Runs a script once, given the values of its arguments by name, and a seed.
Launch = Callable[[dict[str, Any], int], object]

#: Words of the errors that Octave, MATLAB and NumPy raise for a vector in the place of a number.
_SIGNS_OF_SCALAR_BOUNDS = (
    *("nonconformant", "dimensions", "incompatible sizes"),
    *("broadcast", "scalar", "ambiguous", "sequence", "real number"),
)


@dataclass(frozen=True)
class Settings:
    """What can be set for every script, beside its own arguments."""

    population: Annotated[int, Interval(ge=1, le=100_000)] = 30
    per_iteration: PerIteration = None
    box: Literal["problem", "unit"] = "problem"
    weights: Weights = None
    echo: bool = False


@dataclass(frozen=True)
class Call:
    """`arguments` has a `Role` or a fixed value for each argument that is passed, in order."""

    name: str
    arguments: Mapping[str, Any]
    settings: Settings

    def named(self, role: Role) -> str | None:
        """The argument that has this role."""
        return next((name for name, value in self.arguments.items() if value is role), None)

    def run(self, launch: Launch, problem: Problem, rng: np.random.Generator) -> None:
        """Spend the problem's budget."""

        def start(objective: Objective, iterations: int, evaluations: int) -> None:
            offers = self._offers(objective, rng)
            offers |= {Role.ITERATIONS: iterations, Role.EVALUATIONS: evaluations}
            values = {n: offers[v] if isinstance(v, Role) else v for n, v in self.arguments.items()}
            launch(values, draw_seed(rng))

        each, objective = self.settings.per_iteration, Objective(problem, self)
        if each is None and self.named(Role.POPULATION):
            each = self.settings.population
        if not self.named(Role.ITERATIONS):
            each = self.settings.population
        elif each is None or isinstance(each, str):
            each = measured_per_iteration(
                problem, lambda bowl, count: start(Objective(bowl, self), count, bowl.budget)
            )
        cost, each = objective.cost, each or 1
        try:
            spend_budget(
                self.name, lambda *plan: start(objective, *plan), cost, problem.budget, each
            )
        except Exception as error:
            if self._may_want_scalar_bounds(error):
                error.add_note(f"If it needs scalar bounds, write {self.name}[box=unit].")
            raise

    def _offers(self, objective: "Objective", rng: np.random.Generator) -> dict[Role, object]:
        lower, upper = objective.lower, objective.upper
        scalar = self.settings.box == "unit" and self.named(Role.DIMENSION)
        return {
            Role.OBJECTIVE: objective,
            Role.LOWER: 0.0 if scalar else lower.copy(),
            Role.UPPER: 1.0 if scalar else upper.copy(),
            Role.BOUNDS: np.column_stack((lower, upper)),
            Role.DIMENSION: len(lower),
            Role.POPULATION: self.settings.population,
            Role.OBJECTIVES: objective.count,
            Role.START: rng.uniform(lower, upper),
            Role.SEED: draw_seed(rng),
            Role.RNG: rng,
        }

    def _may_want_scalar_bounds(self, error: Exception) -> bool:
        return (
            self.settings.box != "unit"
            and isinstance(error, ScriptError | TypeError | ValueError)
            and any(sign in str(error).partition("\n")[0] for sign in _SIGNS_OF_SCALAR_BOUNDS)
        )


class Objective:
    """The function that a script minimises: of a vector, or of a matrix of designs."""

    def __init__(self, problem: Problem, call: Call) -> None:
        self.__name__ = "objective"  # Scripts print it.
        several = call.named(Role.OBJECTIVES) is not None
        self.cost = Cost(problem, call.settings.weights, scalar=not several)
        self.count = len(problem.objectives) if several else 1
        self._size = size = len(problem.lower)
        self._box = (problem.lower, problem.upper) if call.settings.box == "unit" else None
        self.lower = np.zeros(size) if self._box else problem.lower
        self.upper = np.ones(size) if self._box else problem.upper
        # The scripts of the CEC competitions call it fhd, and hold their designs in columns.
        self._columns = call.named(Role.OBJECTIVE) == "fhd"

    def __call__(self, designs: Any, /, *_: object, **__: object) -> Any:
        """Further arguments, such as the number of a test function, are ignored."""
        X = np.asarray(designs)
        if X.ndim not in (1, 2) or self._size not in X.shape:
            raise ValueError(
                f"the objective takes designs of {self._size} variables, "
                f"but was given an array of shape {X.shape}"
            )
        if X.ndim == 2 and self.in_columns(*X.shape):
            return self._of_rows(X.T).T
        return self._of_rows(X)

    def in_columns(self, rows: int, columns: int) -> bool:
        """Whether a matrix of this shape has a design in each column."""
        return rows == self._size and (columns != self._size or self._columns)

    def _of_rows(self, X: Array) -> Array:
        if self._box:
            lower, upper = self._box
            X = lower + X * (upper - lower)
        return self.cost(X)

    def __deepcopy__(self, memo: object) -> "Objective":
        return self
