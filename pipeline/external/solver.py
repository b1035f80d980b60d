"""Runs of someone's model, and the values and gradients of formulas about it."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from pipeline.engines.simulator import Run, Simulator
from pipeline.external.engines import (
    ENGINES,
    SwitchingTimes,
    conditions_on_amounts,
    has_conditions,
    obstacles,
    reads_time,
    simulator,
)
from pipeline.external.equations import Equations
from pipeline.network import Expr, symbol
from pipeline.network.calculus import Values
from pipeline.network.rewriting import needed_by, symbols
from pipeline.network.switches import Switches
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.sbml.read.load import raise_some
from pipeline.sbml.read.system import System

# Above either, `auto` prefers the kernel: the others take minutes to load or to solve the model.
MANY_STATES, MANY_REACTIONS = 300, 2_000
# Two engines agree within this part of an amount's largest value.
AGREEMENT = 1e-4
NAMES = {"roadrunner": "libRoadRunner", "amici": "AMICI", "kernel": "the kernel"}

# Takes a weight for each formula, and gives the gradient of their sum.
Gradient = Callable[[np.ndarray], np.ndarray]


class Solver:
    """Runs one model up to `until`, for any values of the `varied` quantities.

    `engine` is the one chosen; InputError if the one asked for cannot honour the model.
    """

    def __init__(
        self, system: System, engine: str, until: float, varied: Sequence[str] = ()
    ) -> None:
        if engine not in ("auto", *ENGINES):
            raise InputError.about(
                f"`engine` is {engine!r}; it must be auto, roadrunner, amici or kernel."
            )
        self._system, self._until, self._varied = system, until, list(varied)
        self._values = system.initial_values()
        affected, self._derived = set(varied), {}
        for id, expression in system.at_start.items() if varied else ():
            if symbols(expression) & affected:
                affected.add(id)
                self._derived[id] = expression
        self._equations = equations = Equations(system)
        self._states = list(equations.states.values())
        self._sensitive = [id for id, e in equations.inputs.items() if symbols(e) & affected]
        self._is_large = len(self._states) > MANY_STATES or len(system.reactions) > MANY_REACTIONS
        self._asked, self.engine = engine, self._choose(engine)

    def _choose(self, asked: str) -> str:
        try:
            switches = Switches(self._equations.network)
            switches.timetable(self._until)
        except InputError as error:
            raise InputError(f"{self._system.source}: {error}") from None
        self._has_conditions = has_conditions(switches.network)
        self._reads_time = reads_time(switches.network)
        self._unforeseen = conditions_on_amounts(switches.network)
        self._switches = switches
        order = ["amici", "roadrunner"] if self._varied else ["roadrunner"]
        if self._is_large and not self._unforeseen:
            order.insert(0, "kernel")
        for engine in order if asked == "auto" else [asked]:
            found = obstacles(switches, engine, self._sensitive)
            if engine != "roadrunner":
                found += self._moved_switches(switches, engine)
            if not found:
                return engine
        on = "" if asked == "auto" else f"on {NAMES[asked]}, "
        raise_some(self._system.source, [f"{on}{each}." for each in found])
        raise AssertionError("An engine with obstacles has problems to report.")

    def _moved_switches(self, switches: Switches, engine: str) -> list[str]:
        """Only libRoadRunner, by differences, follows every switch that a varied value moves."""
        moved = switches.moved_by(self._sensitive, plain=engine == "kernel")
        return [f"{place} switches at times that a varied value moves" for place in moved]

    @property
    def meets_switches(self) -> bool:
        """Whether the engine must itself find where the model switches, and may do so badly."""
        return self._has_conditions if self.engine == "amici" else bool(self._unforeseen)

    @property
    def has_moving_switches(self) -> bool:
        """Whether the varied values can change the time of any switch or event."""
        delayed = any(event.delay is not None for event in self._equations.network.events.values())
        return bool(delayed or self._unforeseen or self._switches.moved_by(self._sensitive, True))

    def switching_times(self, point: np.ndarray) -> np.ndarray:
        """Those that are known before a run."""
        start = self._start(point, with_slopes=False)
        initial = [start.values[id] for id in self._states]
        return self._switching_times(self._inputs(start), initial, self._until)

    @cached_property
    def _switching_times(self) -> SwitchingTimes:
        return SwitchingTimes(self._equations.network)

    @cached_property
    def simulator(self) -> Simulator:
        try:
            return simulator(self._equations.network, self.engine, self._until, self._sensitive)
        except InputError as error:
            raise InputError(f"{self._system.source}: {error}") from None

    @cached_property
    def judge(self) -> "Solver":
        """The same model on libRoadRunner."""
        if self.engine == "roadrunner":
            return self
        return Solver(self._system, "roadrunner", self._until, self._varied)

    def along(
        self, times: np.ndarray, expressions: Sequence[Expr], point: np.ndarray | None = None
    ) -> np.ndarray:
        """The expressions' values, with axes (time, expression)."""
        start = self._start(point, with_slopes=False)
        states = self._run(start, times).outputs[0].T if self._states else []
        now = Values(start.values | dict(zip(self._states, states, strict=True)), {}, times)
        now.define(needed_by(self._system.rules, symbols(*expressions)))
        found = np.empty((len(times), len(expressions)))
        for column, expression in enumerate(expressions):
            found[:, column] = now.value(expression)
        return found

    def confirmed(self, times: np.ndarray, expressions: Sequence[Expr]) -> np.ndarray:
        """As `along`. Where AMICI or the kernel could miss something, libRoadRunner must agree."""
        switching = self._has_conditions or self._reads_time
        doubtful = self._unforeseen or (switching and not self._is_large)
        states = list(map(symbol, self._states)) if doubtful and self.engine != "roadrunner" else []
        try:
            found = self.along(times, [*expressions, *states])
        except ComputationError:
            if self.engine == "roadrunner":
                raise
            theirs = self.judge.along(times, expressions)  # It names a rate that is at fault.
            if self._asked == "auto":
                return theirs
            if self.engine == "kernel" and self._unforeseen:
                raise self._cannot_follow() from None
            raise
        if states:
            ours, theirs = found[:, len(expressions) :], self.judge.along(times, states)
            sizes = np.abs(theirs).max(axis=0)
            apart = np.abs(ours - theirs) > AGREEMENT * (sizes + 1e-6 * sizes.max())
            if apart.any() and self.engine == "kernel" and self._unforeseen:
                raise self._cannot_follow()
            for row, column in np.argwhere(apart)[:1]:
                raise ComputationError(
                    f"{self._system.source}: at time {times[row]:g}, {self._states[column]} is "
                    f"{ours[row, column]:.7g} on {NAMES[self.engine]} and "
                    f"{theirs[row, column]:.7g} on libRoadRunner, which follows switches and "
                    "pulses more closely."
                )
        return found[:, : len(expressions)]

    def _cannot_follow(self) -> InputError:
        return InputError(
            f"{self._system.source}: {self._unforeseen[0]} has a condition on an amount, and the "
            "kernel does not find the time at which that switches. libRoadRunner does."
        )

    def at_end(
        self, expressions: Sequence[Expr], point: np.ndarray, time: float | None = None
    ) -> tuple[np.ndarray, Gradient]:
        """The values at `time`, by default `until`, and the way to their gradients."""
        time = self._until if time is None else time
        start, varied = self._start(point, with_slopes=True), len(self._varied)
        rules = needed_by(self._system.rules, symbols(*expressions))
        used = symbols(*expressions, *rules.values())
        wanted = [index for index, id in enumerate(self._states) if id in used]
        # Slopes by the varied, and then by the wanted states.
        slopes = {id: np.pad(slope, (0, len(wanted))) for id, slope in start.slopes.items()}
        end = Values(start.values, {id: slopes[id] for id in slopes.keys() - rules}, time)
        if wanted:
            run = self._run(start, np.array([time]), for_gradient=True)
            for index, slope in zip(wanted, np.eye(varied + len(wanted))[varied:], strict=True):
                end.values[self._states[index]] = run.outputs[0, 0, index]
                end.slopes[self._states[index]] = slope
        end.define(rules)
        values = np.array([end.value(expression) for expression in expressions])
        partials = _slopes(end, expressions, varied + len(wanted))
        if not (np.isfinite(values).all() and np.isfinite(partials).all()):
            raise ComputationError(f"A formula or its slope is not finite at time {time:g}.")

        def gradient(weights: np.ndarray) -> np.ndarray:
            direct, on_wanted = np.split(weights @ partials, [varied])
            if not on_wanted.any():
                return direct
            on_states = np.zeros(len(self._states))
            on_states[wanted] = on_wanted
            back = run.pull_back(on_states)
            inputs = [self._equations.inputs[id] for id in self._sensitive]
            total = direct + back.parameters[0] @ _slopes(start, inputs, varied)
            if start.slopes.keys() & self._states:  # These slopes can cost a run of their own.
                total += back.initial[0] @ _slopes(start, list(map(symbol, self._states)), varied)
            if not np.isfinite(total).all():
                raise ComputationError("The slope of a value at the start is not finite.")
            return total

        return values, gradient

    def _start(self, point: np.ndarray | None, with_slopes: bool) -> Values:
        seeds = dict(zip(self._varied, np.eye(len(self._varied)), strict=True))
        start = Values(self._values, seeds if with_slopes else {})
        if point is not None:
            start.values.update(zip(self._varied, point, strict=True))
        start.define(self._derived)
        return start

    def _inputs(self, start: Values) -> list[float]:
        """The values of the network's parameters."""
        network, inputs = self._equations.network, self._equations.inputs
        changed = {id: start.value(inputs[id]) for id in self._sensitive}
        return [changed.get(id, each.value) for id, each in network.parameters.items()]

    def _run(self, start: Values, times: np.ndarray, for_gradient: bool = False) -> Run:
        own = self._inputs(start)
        # An engine's network may have more parameters, after ours.
        parameters = self.simulator.network.parameter_values()
        parameters[: len(own)] = own
        initial = [start.values[id] for id in self._states]
        try:
            return self.simulator.run(times, parameters, initial, for_gradient=for_gradient)
        except (ComputationError, InputError) as error:
            kind = InputError if isinstance(error, InputError) else ComputationError
            raise kind(f"{self._system.source}: {error}") from None


def _slopes(values: Values, expressions: Sequence[Expr], size: int) -> np.ndarray:
    slopes = np.zeros((len(expressions), size))
    for row, expression in enumerate(expressions):
        if (slope := values.slope(expression)) is not None:
            slopes[row] = slope
    return slopes
