"""Three ways to a run's amounts together with their slopes, in many directions at once."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pipeline.engines.simulator import Simulator
from pipeline.external.petab.tangents import tangent_network
from pipeline.network import Network, Parameter, symbol, total
from pipeline.network.rewriting import rewriter
from pipeline.runtime.errors import ComputationError

# Of finite differences. A direction is scaled so that 1 is a change of the value's own size.
_DIFFERENCE = 1e-4
# AMICI's tolerances are relative, and absolute as a part of the smallest amount at the start.
_AMICI_TOLERANCES, _AMICI_SLOPE_TOLERANCES = (1e-8, 1e-12), (1e-5, 1e-8)
_AMICI_STEPS = 10_000
# The kernel's step is short enough when halving it moves amounts and slopes by less than this.
_KERNEL_TOLERANCE, _KERNEL_SLOPE_TOLERANCE = 3e-7, 1e-4
_FIRST_STEPS = 32


class StartingValues(NamedTuple):
    """A network's parameters and initial amounts. Their slopes have a first axis of directions."""

    parameters: np.ndarray
    initial: np.ndarray
    parameter_slopes: np.ndarray
    initial_slopes: np.ndarray

    def along(self, directions: np.ndarray) -> "StartingValues":
        """With only some directions: by their numbers, or as rows of weights that mix them."""
        slopes = self.parameter_slopes, self.initial_slopes
        if directions.ndim == 1:
            return StartingValues(*self[:2], *(each[directions] for each in slopes))
        return StartingValues(*self[:2], *(directions @ each for each in slopes))

    def without_slopes(self) -> "StartingValues":
        return self.along(np.zeros(0, int))


class Course(NamedTuple):
    amounts: np.ndarray  # time, species
    slopes: np.ndarray  # direction, time, species


def mixture(directions: int) -> np.ndarray:
    """One row of uneven weights, so that a fault in any direction shows in their sum."""
    return np.cos(1.0 + np.arange(directions))[None]


def misfit(ours: np.ndarray, theirs: np.ndarray, floor: np.ndarray | float = 0.0) -> float:
    """The largest relative difference between two arrays with axes (time, species).

    A value far below its species' largest is held to the scale of that, or else to `floor`.
    """
    sizes = np.abs(theirs)
    largest = sizes.max(axis=0)
    sizes = sizes + 1e-3 * largest + 1e-12 * largest.max() + floor + 1e-300
    return float((np.abs(ours - theirs) / sizes).max())


def by_differences(simulator: Simulator, setup: StartingValues, times: np.ndarray) -> Course:
    def moved(by_parameters: np.ndarray | float, by_initial: np.ndarray | float) -> np.ndarray:
        values = setup.parameters + by_parameters, setup.initial + by_initial
        return simulator.run(times, *values).outputs[0]

    amounts = moved(0.0, 0.0)
    slopes = np.zeros((len(setup.initial_slopes), *amounts.shape))
    for row, direction in enumerate(zip(setup.parameter_slopes, setup.initial_slopes, strict=True)):
        ends = {0.0: amounts}
        for step in (-_DIFFERENCE, _DIFFERENCE):
            with suppress(ComputationError):  # One side may lie where the model is undefined.
                ends[step] = moved(*(step * each for each in direction))
        if len(ends) == 1:
            raise ComputationError("the model cannot be run on either side of these values.")
        slopes[row] = (ends[max(ends)] - ends[min(ends)]) / (max(ends) - min(ends))
    return Course(amounts, slopes)


class TangentRuns:
    """Each direction is one parameter set of a network that carries its own slopes."""

    def __init__(self, network: Network, moving: Sequence[str], least_sets: int = 1) -> None:
        self.network, self._least_sets = tangent_network(network, moving), least_sets
        self._moving = [list(network.parameters).index(id) for id in moving]
        self._own = network.parameter_values()

    def run(self, simulator: Simulator, setup: StartingValues, times: np.ndarray) -> Course:
        directions, species = setup.initial_slopes.shape
        sets, count = max(directions, self._least_sets), len(self._own)
        parameters = np.zeros((sets, count + len(self._moving)))
        parameters[:, :count] = self._own
        parameters[:, : len(setup.parameters)] = setup.parameters
        parameters[:directions, count:] = setup.parameter_slopes[:, self._moving]
        initial = np.zeros((sets, 2 * species))
        initial[:, :species], initial[:directions, species:] = setup.initial, setup.initial_slopes
        outputs = simulator.run(times, parameters, initial).outputs
        return Course(outputs[0, :, :species], outputs[:directions, :, species:])


class KernelCourses:
    """The kernel takes eight directions at a time, once halving has confirmed a step."""

    def __init__(self, network: Network, moving: Sequence[str]) -> None:
        from pipeline.engines.kernel.ode import KernelEngine

        # Fewer sets would take the kernel's code for single runs, which is seconds more to compile.
        self._runs = TangentRuns(network, moving, least_sets=3)
        self._kernel = KernelEngine(self._runs.network)

    def run(
        self, setup: StartingValues, times: np.ndarray, guess: float, most: float
    ) -> tuple[Course, float] | None:
        """The course, and the steps to `guess` next time; None if it needs more than `most`."""
        weights = mixture(len(setup.initial_slopes))
        mixed, steps = setup.along(weights), guess or _FIRST_STEPS
        # Times halfway make sure that the step is halved even between close measurements.
        finer = np.unique([times, (np.append(0, times[:-1]) + times) / 2])
        rows = np.searchsorted(finer, times)
        while True:
            try:
                # A guess is nearly always good. Any other step is first tried in one direction.
                coarse = self._with_steps(steps, setup if steps == guess else mixed, times)
                fine = self._with_steps(2 * steps, mixed, finer)
                amounts, slopes = fine.amounts[rows], fine.slopes[0, rows]
                rough = coarse.slopes.T @ weights[0] if steps == guess else coarse.slopes[0].T
                error = max(
                    misfit(coarse.amounts, amounts) / _KERNEL_TOLERANCE,
                    misfit(rough.T, slopes, np.abs(amounts)) / _KERNEL_SLOPE_TOLERANCE,
                )
                # The error of RK4 falls with the fourth power of the step.
                factor = min(max(1.1 * error**0.25, 0.7), 8)
                if error <= 1:
                    if steps != guess:
                        coarse = self._with_steps(steps, setup, times)
                    return Course(amounts, coarse.slopes), _rounded_up(steps * factor)
            except ComputationError:
                factor = 8
            if steps >= most:
                return None
            steps = min(_rounded_up(steps * factor), most)

    def _with_steps(self, steps: float, setup: StartingValues, times: np.ndarray) -> Course:
        return self._runs.run(self._kernel.with_step(times[-1] / steps), setup, times)


def _rounded_up(steps: float) -> float:
    """To one of few numbers, so that nearby points share their steps and differ smoothly."""
    return 2 ** (max(math.ceil(2 * math.log2(steps) - 1e-9), 0) / 2)


class AmiciCourses:
    """AMICI's forward sensitivities. `moved_by` has the directions that can move each parameter.

    AMICI differentiates by its own parameters only. So each direction gets one, which rests at 0,
    and a parameter that it moves is written as value + slope × direction.
    """

    def __init__(self, network: Network, moved_by: Mapping[str, Sequence[int]]) -> None:
        from pipeline.engines.amici.head_counts import find_head_counts
        from pipeline.engines.amici.model import CompiledModel

        shifted, columns = network.with_values({}), list(network.parameters)
        pairs = [(direction, id) for id, own in moved_by.items() for direction in own]
        self._directions = sorted({direction for direction, _ in pairs})
        slopes = [shifted.add(Parameter(f"slope_{n}", 0)) for n in range(len(pairs))]
        offsets = {n: shifted.add(Parameter(f"direction_{n}", 0)) for n in self._directions}
        terms = {id: [symbol(id)] for id in moved_by}
        for slope, (direction, id) in zip(slopes, pairs, strict=True):
            terms[id].append(slope * offsets[direction])
        sums = {id: total(own) for id, own in terms.items()}
        shifted = shifted.rewritten(rewriter(lambda node: sums.get(node.id, node)))
        self._pairs = np.array([(n, columns.index(id)) for n, id in pairs], int).reshape(-1, 2)
        self._own, self._first_slope = shifted.parameter_values(), len(columns)
        sensitive = [each.id for each in offsets.values()]
        counts = find_head_counts(shifted).none()
        self._model = CompiledModel(shifted, sensitive, counts, differentiable=True)

    def run(self, setup: StartingValues, times: np.ndarray, directions: np.ndarray) -> Course:
        """Slopes in these `directions` only, which are numbers of the rows of `setup`."""
        from pipeline.engines.amici.solver import create_solver, field, run

        model, rows, parameters = self._model, self._model.species_rows, self._own.copy()
        parameters[: len(setup.parameters)] = setup.parameters
        if len(directions):
            slopes = setup.parameter_slopes[self._pairs[:, 0], self._pairs[:, 1]]
            parameters[self._first_slope : self._first_slope + len(slopes)] = slopes
        model.set_values(0.0, parameters, setup.initial)
        model.amici.set_timepoints(times)
        sizes = np.abs(setup.initial)
        smallest = max(sizes[sizes > 1e-12 * sizes.max()].min(initial=1.0), 1e-30)
        relative, absolute = _AMICI_TOLERANCES
        method = "forward" if len(directions) else None
        solver = create_solver(model.amici, relative, absolute * smallest, method)  # type: ignore[arg-type]
        solver.set_max_steps(_AMICI_STEPS)
        if method:
            solver.set_relative_tolerance_fsa(_AMICI_SLOPE_TOLERANCES[0])
            solver.set_absolute_tolerance_fsa(_AMICI_SLOPE_TOLERANCES[1] * smallest)
            # A direction that moves only the start takes the last parameter, which nothing reads.
            column = {direction: at for at, direction in enumerate(self._directions)}
            model.amici.set_parameter_list(
                [column.get(n, len(column)) for n in directions.tolist()]
            )
            seeds = np.zeros((len(directions), model.amici.nx_rdata))
            seeds[:, rows] = setup.initial_slopes[directions]
            model.amici.set_unscaled_initial_state_sensitivities(seeds.ravel())
        result = run(model.amici, solver)
        amounts = field(result, "x", len(times), -1)[:, rows]
        if not method:
            return Course(amounts, np.zeros((0, *amounts.shape)))
        slopes = field(result, "sx", len(times), len(directions), -1)
        return Course(amounts, slopes.swapaxes(0, 1)[..., rows])
