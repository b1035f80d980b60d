"""The deterministic engine that runs a network on libRoadRunner (CVODE, BDF).

libRoadRunner only ever sees SBML that we wrote, so nothing in a user's file can make it open
another file or an address.
"""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from scipy.sparse import sparray

from pipeline.engines.roadrunner.settings import default_settings
from pipeline.engines.roadrunner.stages import MAX_FLIPS, Staged
from pipeline.engines.simulator import Reverse, Simulator
from pipeline.network import Network
from pipeline.network.expression import walk
from pipeline.runtime.defaults import SEED
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import stop_if_cancelled
from pipeline.sbml.write.writer import to_sbml

# Relative, and absolute as a part of the smallest amount that matters. Rounding in a rate law
# can put the first pair out of reach.
TOLERANCES = ((1e-10, 1e-12), (1e-9, 1e-9), (1e-8, 1e-7))
# Where time or a condition enters, a step spans at most this part of the run.
MAX_STEP = 1e-3
MAX_STEPS = 200_000  # between two stops
_STEPS_IN_A_PULSE = 20
# The part of the run for which `time == T` holds: longer than CVODE's error in locating it.
INSTANT = 1e-12
# libRoadRunner drops an event that closely follows three others, so latches are checked this often.
_LOOKS = 200
_CAUSES = {
    "CV_TOO_MUCH_WORK": "it needed too many steps; an amount may grow without bound",
    "CV_TOO_MUCH_ACC": "it cannot reach the tolerance",
    "CV_ERR_FAILURE": "its step shrank to nothing; an amount may grow without bound",
    "CV_CONV_FAILURE": "its step shrank to nothing; an amount may grow without bound",
    "CV_TOO_CLOSE": "it lost track of a delayed event",
    "cascaded events": "events set each other off without end",
}


class _Stopped(Exception):
    def __init__(self, time: float, cause: str, latch: bool = False) -> None:
        self.time, self.cause, self.latch = time, cause, latch


class RoadRunnerEngine(Simulator):
    """Takes any conditions on time and any events. Its runs cannot be pulled back."""

    def __init__(self, network: Network) -> None:
        super().__init__(network, ())
        self._latched = _Loaded(Staged(network, latched=True))

    @cached_property
    def _unlatched(self) -> "_Loaded":
        """For a piece that is undefined just past its condition, where a latch still applies it."""
        return _Loaded(Staged(self.network, latched=False))

    def _run(
        self,
        times: np.ndarray,
        parameters: np.ndarray,
        initial: np.ndarray,
        readout: sparray | None,
        for_gradient: bool,
    ) -> tuple[np.ndarray, Reverse]:
        with default_settings():
            amounts = [self._one(times, *each) for each in zip(parameters, initial, strict=True)]
        return np.array(amounts), _no_gradient

    def _one(self, times: np.ndarray, parameters: np.ndarray, initial: np.ndarray) -> np.ndarray:
        ids = [*self.network.parameters, *self.network.species]
        values = dict(zip(ids, [*parameters.tolist(), *initial.tolist()], strict=True))
        smallest = _smallest(initial)
        try:
            amounts = self._attempts(times, values, smallest)
        except _Stopped as stop:
            raise ComputationError(self._explain(stop, values, smallest)) from None
        # An amount that starts from 0 may turn out to live on a far smaller scale, as moles do.
        scale = _smallest(np.abs(amounts).max(axis=0))
        if scale < 1e-5 * smallest:
            with suppress(_Stopped):
                return self._latched.run(times, values, TOLERANCES[0][0], TOLERANCES[0][1] * scale)
        return amounts

    def _attempts(self, times: np.ndarray, values: dict[str, float], smallest: float) -> np.ndarray:
        stops: list[_Stopped] = []
        for latched in (True, False) if self._latched.staged.latches else (True,):
            for rtol, atol in TOLERANCES:
                try:
                    loaded = self._latched if latched else self._unlatched
                    return loaded.run(times, values, rtol, atol * smallest)
                except _Stopped as stop:
                    stops.append(stop)
                    if stop.latch:
                        break
        raise next((stop for stop in stops if stop.latch), stops[-1])

    def _explain(self, stop: _Stopped, values: dict[str, float], smallest: float) -> str:
        """Look just ahead of the last good state for a rate that is not a number."""
        network, time, state = self.network, 0.0, dict(values)
        for margin in (1e-7, 1e-4, 1e-2) if stop.time > 0 and not stop.latch else ():
            with suppress(_Stopped):
                before = np.array([stop.time * (1 - margin)])
                loaded = self._unlatched if self._latched.staged.latches else self._latched
                loaded.run(before, values, TOLERANCES[-1][0], TOLERANCES[-1][1] * smallest)
                time, state = before[0], {id: loaded.model.getValue(id) for id in values}
                break
        slopes = np.zeros(len(network.species))
        for ahead in (0, *(2 * (stop.time - time) * np.logspace(-2, 1, 7))):
            moved = [state[id] for id in network.species] + ahead * slopes
            rates = network.rates(
                state | dict(zip(network.species, moved, strict=True)), time + ahead
            )
            for id, rate in rates.items():
                if math.isnan(rate) or (math.isinf(rate) and not ahead):
                    what = "not a number" if math.isnan(rate) else "infinite"
                    return f"the rate of {network.place(id)} is {what} at time {time + ahead:.6g}."
            slopes = slopes if ahead else network.stoichiometry() @ list(rates.values())
        return f"libRoadRunner's solver stopped at time {stop.time:.6g}: {stop.cause}."


class _Loaded:
    def __init__(self, staged: Staged) -> None:
        self.staged, network = staged, staged.network
        self._sbml = to_sbml(network)
        self._load()
        self._has_delays = any(event.delay is not None for event in network.events.values())
        rows = {id: row for row, id in enumerate(self.model.getFloatingSpeciesIds())}
        self._rows = np.array([rows[id] for id in network.species], dtype=np.int32)
        self._slots = {id: slot for slot, id in enumerate(self.model.getGlobalParameterIds())}
        nodes = (node for _, formula in network.formulas() for node in walk(formula))
        self._watchful = bool(network.events) or any(node.op == "time" for node in nodes)

    def _load(self) -> None:
        try:
            with default_settings() as roadrunner:
                self._runner: Any = roadrunner.RoadRunner(self._sbml)
        except RuntimeError as error:
            raise ComputationError(
                f"libRoadRunner cannot load the model: {_cause(error)}."
            ) from None
        self.model, self._used = self._runner.model, False

    def run(
        self, times: np.ndarray, values: dict[str, float], rtol: float, atol: float
    ) -> np.ndarray:
        """Amounts with axes (time, species)."""
        if self._used and self._has_delays:
            self._load()  # A reset would leave the last run's events waiting.
        self._used = True
        staged, model, until = self.staged, self.model, float(times[-1])
        integrator = self._runner.integrator
        integrator.relative_tolerance = rtol
        integrator.absolute_tolerance = [atol] * len(self._rows)
        integrator.maximum_num_steps = MAX_STEPS
        integrator.maximum_time_step = MAX_STEP * until if self._watchful else 0.0
        self._stride = until / _LOOKS if staged.latches else math.inf
        model.reset()
        model.setRandomSeed(SEED)  # It orders events of equal priority.
        own = {id: values.get(id, 0.0) for id in staged.network.parameters}
        own |= {staged.instant: INSTANT * until, staged.started: 1.0}
        self._set(own)
        model.setFloatingSpeciesAmounts(
            self._rows, np.array([values[id] for id in staged.network.species])
        )
        amounts, row, now = np.empty((len(times), len(self._rows))), 0, 0.0
        try:
            for stage, (end, settings) in enumerate(staged.stages(values | own, until)):
                self._set(settings)
                if staged.switches.pulses:  # CVODE steps past a stage's end, and interpolates.
                    inside = max((end - now) / _STEPS_IN_A_PULSE, 1e-10 * until)
                    integrator.maximum_time_step = min(inside, MAX_STEP * until)
                if now or not stage:
                    integrator.restart(now)
                while row < len(times) and times[row] <= end:
                    now = self._advance(now, times[row])
                    amounts[row] = model.getFloatingSpeciesAmounts(self._rows)
                    row += 1
                now = self._advance(now, end)
        except RuntimeError as error:
            raise _Stopped(max(model.getTime(), 0), _cause(error)) from None
        return amounts

    def _set(self, values: dict[str, float]) -> None:
        slots = np.array([self._slots[id] for id in values], dtype=np.int32)
        self.model.setGlobalParameterValues(slots, np.array(list(values.values()), dtype=float))

    def _advance(self, now: float, then: float) -> float:
        """Land on `then` exactly, as an event may be due there. CVODE takes no tinier step."""
        stop_if_cancelled()
        if then - now <= 4 * math.ulp(then):
            return now
        while then - now > 1.5 * self._stride:
            now = self._advance(now, now + self._stride)
        if now + (then - now) != then:
            now = self._advance(now, 0.75 * then)
        staged, model = self.staged, self.model
        try:
            self._runner.integrator.integrate(now, then - now)
        except RuntimeError as error:
            # An event within rounding of `then` leaves no step to take.
            if "CV_TOO_CLOSE" not in str(error) or abs(then - model.getTime()) > 8 * math.ulp(then):
                raise
        if not np.isfinite(model.getFloatingSpeciesAmounts()).all():
            raise _Stopped(then, "an amount is not a finite number")
        if staged.latches and (
            model.getValue(staged.stale) or model.getValue(staged.flips) >= MAX_FLIPS
        ):
            place = list(staged.latches.values())[int(model.getValue(staged.last_latch))]
            cause = f"a condition in {place} flips back and forth; replace it with a smooth ramp"
            raise _Stopped(model.getValue(staged.last_flip), cause, latch=True)
        return then


def _cause(error: RuntimeError) -> str:
    known = (why for sign, why in _CAUSES.items() if sign in str(error))
    return next(known, None) or str(error).partition(";")[0]


def _smallest(amounts: np.ndarray) -> float:
    return max(float(np.abs(amounts[amounts != 0]).min(initial=1.0)), 1e-30)


def _no_gradient(weights: np.ndarray) -> NoReturn:
    raise InputError("libRoadRunner gives no gradients.")
