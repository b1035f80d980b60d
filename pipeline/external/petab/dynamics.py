"""Runs of a PEtab problem's model, each on the quickest engine that can follow it."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from pipeline.engines.simulator import Simulator
from pipeline.external import engines
from pipeline.external.petab.courses import (
    AmiciCourses,
    Course,
    KernelCourses,
    StartingValues,
    TangentRuns,
    by_differences,
    misfit,
    mixture,
)
from pipeline.external.solver import NAMES
from pipeline.network import Network
from pipeline.network.switches import Switches
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import log, stop_if_cancelled
from pipeline.sbml.read.load import raise_some

# Past so many steps AMICI is quicker than the kernel, if there is one reaction to a species.
# Conditions slow AMICI by the factor. Without AMICI, the kernel may take the most steps.
_STIFF_STEPS, _CONDITIONS_FACTOR, _MOST_STEPS = 4_096, 4, 100_000
# A run that was stiff goes straight to AMICI so many times, and then tries the kernel again.
_STAYS_STIFF = 15
# How far libRoadRunner may differ in amounts, and its finite differences in slopes.
_AGREEMENT, _SLOPE_AGREEMENT = 1e-4, 2e-2

OnAmici = Callable[[StartingValues, np.ndarray, np.ndarray], Course]


class Dynamics:
    """`moved_by` has the directions that can move each parameter of the network.

    `varying` are the parameters that differ between runs, and `until` is the last time asked
    for, which may be infinite. InputError if the `engine` asked for cannot honour the model.
    """

    def __init__(
        self,
        label: str,
        network: Network,
        moved_by: Mapping[str, Sequence[int]],
        varying: Collection[str],
        until: float,
        engine: str,
    ) -> None:
        if engine not in ("auto", *engines.ENGINES):
            raise InputError(f"engine is {engine!r}; it must be auto, roadrunner, amici or kernel.")
        self.label, self.network, self.engine = label, network, engine
        self._moved_by, self._until = moved_by, until
        try:
            self._switches = switches = Switches(network)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        self.is_autonomous = not (network.events or engines.reads_time(switches.network))
        self.is_autonomous &= not switches.steps
        has_conditions = engines.has_conditions(switches.network)
        self._is_smooth = self.is_autonomous and not has_conditions
        density = min(max(len(network.reactions) / max(len(network.species), 1), 1), 8)
        self._stiff_steps = _STIFF_STEPS / density * (_CONDITIONS_FACTOR if has_conditions else 1)
        self._obstacles = {name: self._find_obstacles(name, varying) for name in engines.ENGINES}
        for name in dict.fromkeys(["roadrunner", "roadrunner" if engine == "auto" else engine]):
            raise_some(label, [f"on {NAMES[name]}, {each}." for each in self._obstacles[name]])
        self.forget()

    def forget(self) -> None:
        """Drop what earlier runs suggested, so that a search never depends on the one before."""
        self._steps: dict[Hashable, float] = {}
        self._stiff_for: dict[Hashable, int] = {}
        self._confirmed: set[Hashable] = set()
        self._contradicted = False

    def _find_obstacles(self, engine: str, varying: Collection[str]) -> list[str]:
        switches, moving = self._switches, list(self._moved_by)
        found = engines.obstacles(switches, engine, moving)
        if engine == "roadrunner":
            return found
        unknown = switches.moved_by(varying, plain=False)
        if self._until == np.inf:
            unknown += [step.place for step in switches.steps.values()]
        found += [f"{place} switches at times that differ from run to run" for place in unknown]
        if engine == "kernel":
            moved = switches.moved_by(moving, plain=True)
            found += [f"{place} switches at a time that is estimated" for place in moved]
            unforeseen = engines.conditions_on_amounts(switches.network)
            found += [f"{place} has a condition on an amount" for place in unforeseen]
        return list(dict.fromkeys(found))

    def run(
        self, name: Hashable, setup: StartingValues, times: np.ndarray, judge: bool = False
    ) -> Course:
        """Runs of one `name` are alike. With `judge`, libRoadRunner runs it in any case."""
        stop_if_cancelled()
        directions, species = setup.initial_slopes.shape
        slopes = np.zeros((directions, len(times), species))
        if not species:
            return Course(np.zeros((len(times), 0)), slopes)
        moves = setup.parameter_slopes.any(axis=1) | setup.initial_slopes.any(axis=1)
        active, found = np.flatnonzero(moves), None
        try:
            # Events at time 0 are left to libRoadRunner, where nothing else is asked for.
            if times[-1] == 0 and not self.network.events:
                return Course(setup.initial[None], setup.initial_slopes[:, None])
            if times[-1] > 0 and not (judge or self._contradicted or self.engine == "roadrunner"):
                found = self._exactly(name, setup, times, active)
            if found is None:
                found = by_differences(self._roadrunner, setup.along(active), times)
        except (ComputationError, InputError) as error:
            kind = InputError if isinstance(error, InputError) else ComputationError
            raise kind(f"{self.label}: {error}") from None
        slopes[active] = found.slopes
        return Course(found.amounts, slopes)

    def _exactly(
        self, name: Hashable, setup: StartingValues, times: np.ndarray, active: np.ndarray
    ) -> Course | None:
        """None where only finite differences will do."""
        engine, found = "kernel", self._on_kernel(name, setup.along(active), times)
        if found is None:
            engine, found = "amici", self._on_amici(setup, times, active)
        checked = engine, name, len(active) > 0
        if found is None or self._is_smooth or checked in self._confirmed:
            return found
        self._confirmed.add(checked)
        if self._is_confirmed(found, setup.along(active), times):
            return found
        if self.engine != "auto":
            raise ComputationError(
                f"libRoadRunner does not confirm the run on {NAMES[engine]}, and follows switches "
                "and pulses more closely. Use the roadrunner engine."
            )
        self._contradicted = True
        return None

    def _on_kernel(self, name: Hashable, setup: StartingValues, times: np.ndarray) -> Course | None:
        if self.engine == "amici" or self._kernel is None:
            return None
        if self._stiff_for.get(name):
            self._stiff_for[name] -= 1
            return None
        found = self._kernel.run(setup, times, self._steps.get(name, 0), self._stiff_steps)
        if found is None and (self.engine == "kernel" or self._amici is None):
            found = self._kernel.run(setup, times, 2 * self._stiff_steps, _MOST_STEPS)
        if found is not None:
            self._steps[name] = min(found[1], self._stiff_steps)
            return found[0]
        if self.engine == "kernel":
            raise ComputationError(
                f"the model needs over {_MOST_STEPS:,} explicit steps: it is too stiff for the "
                "kernel, or its solution is not finite. Use the amici engine."
            )
        self._steps[name], self._stiff_for[name] = self._stiff_steps, _STAYS_STIFF
        return None

    def _on_amici(
        self, setup: StartingValues, times: np.ndarray, active: np.ndarray
    ) -> Course | None:
        if self._amici is None:
            return None
        try:
            return self._amici(setup, times, active)
        except ComputationError as error:
            # AMICI takes the slope of 0^n, or of a piece that is not in use, for a failure.
            if self.engine == "auto" and "not a finite number" in str(error):
                return None
            raise

    def _is_confirmed(self, found: Course, setup: StartingValues, times: np.ndarray) -> bool:
        weights = mixture(len(found.slopes))[: len(found.slopes)]
        with suppress(ComputationError):
            theirs = by_differences(self._roadrunner, setup.along(weights), times)
            sizes = np.abs(theirs.amounts).max(axis=0)
            sizes += 1e-6 * sizes.max()
            pairs = zip(np.tensordot(weights, found.slopes, 1), theirs.slopes, strict=True)
            return misfit(found.amounts, theirs.amounts, sizes) <= _AGREEMENT and all(
                misfit(*pair, 0.01 * sizes) <= _SLOPE_AGREEMENT for pair in pairs
            )
        return True

    @cached_property
    def _roadrunner(self) -> Simulator:
        return engines.simulator(self.network, "roadrunner", self._until, ())

    def _plain(self, engine: str) -> Network:
        # An infinite run has no timetable. Its `time == T` lasts as in a run of one unit.
        until = self._until if self._until < np.inf else 1.0
        return engines.with_plain_switches(self.network, engine, until)

    @cached_property
    def _kernel(self) -> KernelCourses | None:
        if not self._obstacles["kernel"]:
            try:
                return KernelCourses(self._plain("kernel"), list(self._moved_by))
            except InputError:
                if self.engine == "kernel":
                    raise
        return None

    @cached_property
    def _amici(self) -> OnAmici | None:
        """Compiled only once a run turns out to need it."""
        if not self._obstacles["amici"]:
            try:
                return self._compile()
            except (ComputationError, InputError) as error:
                if self.engine == "amici":
                    raise
                log.info("Going on without AMICI, which is slower for a stiff model. %s", error)
        return None

    def _compile(self) -> OnAmici:
        from pipeline.engines.amici.engine import AmiciEngine

        moving = list(self._moved_by)
        network = engines.as_amici_takes_it(self._plain("amici"), moving)
        if not network.events or engines.obstacles(self._switches, "kernel", moving):
            return AmiciCourses(network, self._moved_by).run
        # Our engine makes the jumps at fixed times itself, which is surer than AMICI's events.
        runs = TangentRuns(network, moving)
        amounts = np.abs(network.initial_state())
        smallest = max(amounts[amounts > 0].min(initial=1.0), 1e-30)
        simulator = AmiciEngine(runs.network, rtol=1e-9, atol=1e-11 * smallest)
        return lambda setup, times, active: runs.run(simulator, setup.along(active), times)
