"""A user's question about an SBML model, as a problem for the optimiser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.external.solver import NAMES, Gradient, Solver
from pipeline.external.whole_run import WholeRun, with_integrals
from pipeline.network import Expr
from pipeline.optimizer.problem import Minimisation, WeighConstraints
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.sbml.read.system import finite_number
from pipeline.sbml.read.translate import translate
from pipeline.tasks.memo import remember

Bounds = Mapping[str, tuple[float, float]] | Sequence[str]

# Sides that come from a run stay this far apart, relative to their size: well above the
# solver's error, so that another run agrees that the constraint is met.
_CLEARANCE = 1e-8


def parse_bounds(vary: Bounds) -> tuple[tuple[str, float, float], ...]:
    """From {id: (low, high)}, or from texts of the form ID=LOW:HIGH."""
    given: list[tuple[str, Sequence[str | float]]] = []
    if isinstance(vary, Mapping):
        given += vary.items()
    else:
        for text in [vary] if isinstance(vary, str) else vary:
            id, _, span = text.partition("=")
            given.append((id.strip(), span.split(":")))
    if not given:
        raise InputError.about("Name at least one parameter and its bounds in `vary`.")
    bounds = []
    for id, ends in given:
        if len(ends) != 2:
            raise InputError.about(f"`vary` {id}: give its bounds as ID=LOW:HIGH.")
        low, high = (finite_number(f"`vary` {id}", end) for end in ends)
        if not 0 < high - low < np.inf:
            raise InputError.about(f"`vary` {id}: LOW ({low:g}) must be below HIGH ({high:g}).")
        bounds.append((id, low, high))
    return tuple(bounds)


@dataclass(frozen=True)
class Question:
    """Holds the model's text, so that a worker needs no file."""

    label: str
    sbml: str
    overrides: tuple[tuple[str, str | float], ...]
    bounds: tuple[tuple[str, float, float], ...]
    until: float
    minimize: str
    subject_to: tuple[str, ...]
    engine: str


class Posed:
    """A checked question. `formulas` holds the objective, then each limit's two sides."""

    def __init__(self, question: Question) -> None:
        self.question = question
        system = translate(question.label, question.sbml, [question.minimize, *question.subject_to])
        self.varied = [system.settable("vary", id) for id, _, _ in question.bounds]
        given = [system.settable("overrides", id) for id, _ in question.overrides]
        for id in self.varied:
            if (self.varied + given).count(id) > 1:
                raise InputError.about(
                    f"{id} is given more than once among `vary` and `overrides`."
                )
        self.low, self.high = np.array([ends for _, *ends in question.bounds]).T
        self.unvaried = system.with_values(dict(question.overrides))
        middle = dict(zip(self.varied, (self.low + self.high) / 2, strict=True))
        self.system = with_integrals(self.unvaried.with_values(middle))
        self.system.initial_values(also=self.system.asked)
        objective, *constraints = self.system.asked
        if objective.op in ("lt", "le", "gt", "ge", "eq", "ne", "and", "or", "not"):
            raise InputError.about(
                f"`minimize` {question.minimize!r} is a condition, not a quantity."
            )
        self.formulas, self.limits = [objective], []
        for text, constraint in zip(question.subject_to, constraints, strict=True):
            for sides in _sides(text, constraint):
                self.formulas += sides
                self.limits.append(text)
        constant = np.array([self.system.is_constant(each) for each in self.formulas])
        self._clearance = _CLEARANCE * ~(constant[1::2] & constant[2::2])
        self._whole_run = WholeRun(self.system, self.formulas, question.until, self.varied)

    @cached_property
    def solver(self) -> Solver:
        engine = self.question.engine
        if self._whole_run.may_peak_at_a_corner:
            if engine in ("amici", "kernel"):
                raise InputError(
                    f"{self.system.source}: a peak may lie on a switch whose time moves, and "
                    f"{NAMES[engine]} has no gradient for that. Use the roadrunner engine."
                )
            engine = "roadrunner" if engine == "auto" else engine
        return Solver(self.system, engine, self.question.until, self.varied)

    def along(self, solver: Solver, times: np.ndarray, point: np.ndarray) -> np.ndarray:
        """`formulas` with axes (time, formula)."""
        return self._whole_run.along(solver, times, point)

    def rows(self, point: np.ndarray) -> tuple[np.ndarray, Gradient, np.ndarray]:
        """The objective and each limit's excess; the way to their gradients; and their sizes."""
        values, by_formulas = self._at_end(point)
        sides = np.maximum(np.abs(values[1::2]), np.abs(values[2::2]))
        rows = np.append(values[0], values[1::2] - values[2::2] + self._clearance * sides)

        def gradient(weights: np.ndarray) -> np.ndarray:
            return by_formulas(np.append(weights[0], np.outer(weights[1:], [1, -1])))

        return rows, gradient, np.append(abs(values[0]), sides)

    def measure(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, the gradient of each, and the size of their terms."""
        rows, gradient, sizes = self.rows(point)
        gradients = np.array([gradient(weights) for weights in np.eye(len(rows))])
        return rows, gradients, np.maximum(sizes, np.abs(gradients) @ np.abs(point))

    def sensitivities_hold(self, point: np.ndarray) -> bool:
        """Whether libRoadRunner confirms the values here, and its differences the gradients.

        ComputationError if libRoadRunner fails.
        """
        theirs, differences = self._end(point), self._differences(point)
        try:
            values, gradient = self._whole_run.at_end(self.solver, point)
            slopes = np.array([gradient(weights) for weights in np.eye(len(values))])
        except (ComputationError, InputError):
            return False
        widths = self.high - self.low
        errors = np.abs(slopes - differences) @ widths + np.abs(values - theirs)
        noise = 1e-9 * np.abs(theirs) * (widths / self._steps(point)).sum()
        return bool((errors <= 1e-3 * np.abs(differences) @ widths + noise).all())

    def _at_end(self, point: np.ndarray) -> tuple[np.ndarray, Gradient]:
        if self.solver.engine != "roadrunner":
            return self._whole_run.at_end(self.solver, point)
        values, slopes = self._end(point), self._differences(point)
        return values, lambda weights: weights @ slopes

    def _end(self, point: np.ndarray) -> np.ndarray:
        until = self.question.until
        values = self.along(self.solver.judge, np.array([until]), point)[0]
        if not np.isfinite(values).all():
            raise ComputationError(f"A formula is not finite at time {until:g}.")
        return values

    def _steps(self, point: np.ndarray) -> np.ndarray:
        widths = self.high - self.low
        return 1e-4 * np.clip(np.abs(point), 1e-2 * widths, widths)

    def _differences(self, point: np.ndarray) -> np.ndarray:
        columns = []
        for step in np.diag(self._steps(point)):
            above, below = np.minimum(point + step, self.high), np.maximum(point - step, self.low)
            columns.append((self._end(above) - self._end(below)) / (above - below).sum())
        return np.column_stack(columns)


def _sides(text: str, constraint: Expr) -> list[list[Expr]]:
    """[smaller, larger] for each comparison; `0 <= x <= 5` has two."""
    if constraint.op == "and":
        return [sides for part in constraint.args for sides in _sides(text, part)]
    if constraint.op in ("le", "lt"):
        return [list(constraint.args)]
    if constraint.op in ("ge", "gt"):
        return [list(constraint.args[::-1])]
    advice = "; for an equality, give a narrow range" if constraint.op == "eq" else ""
    raise InputError.about(f"`subject_to` {text!r} must be EXPR <= EXPR or EXPR >= EXPR{advice}.")


def pose(question: Question) -> Posed:
    """Each thread has its own, as an engine serves one thread."""
    return remember(question, lambda: Posed(question))


@dataclass(frozen=True, eq=False)
class Scaling:
    """A `Recipe`: the question with variables, objective and limits brought to order 1."""

    question: Question
    units: np.ndarray  # of each varied parameter
    offset: float  # of the objective
    scales: np.ndarray  # of the objective, then of each limit

    def problem(self) -> "ScaledProblem":
        return ScaledProblem(self)


class ScaledProblem(Minimisation):
    def __init__(self, scaling: Scaling) -> None:
        self._scaling, self._posed = scaling, pose(scaling.question)
        self.lower, self.upper = self.position(self._posed.low), self.position(self._posed.high)
        self.importance = np.ones(len(self._posed.limits))

    def position(self, point: np.ndarray) -> np.ndarray:
        return (point - self._posed.low) / self._scaling.units

    def point(self, x: np.ndarray) -> np.ndarray:
        low, high = self._posed.low, self._posed.high
        return np.where(x >= self.upper, high, np.minimum(low + x * self._scaling.units, high))

    def evaluate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[float, np.ndarray, np.ndarray]:
        scaling = self._scaling
        rows, gradient, _ = self._posed.rows(self.point(x))
        objective = float((rows[0] - scaling.offset) / scaling.scales[0])
        constraints = rows[1:] / scaling.scales[1:]
        weights = np.append(1, weigh(objective, constraints)) / scaling.scales
        return objective, constraints, gradient(weights) * scaling.units
