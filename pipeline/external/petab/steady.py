"""The steady state that a model comes to, by running it for ever longer."""

from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from pipeline.external.engines import SwitchingTimes
from pipeline.external.petab.courses import Course, StartingValues, misfit
from pipeline.external.petab.dynamics import Dynamics
from pipeline.runtime.errors import ComputationError, InputError

# A state is steady when ten times as long changes nothing by more than this part of it.
STEADY = 1e-8
_SLOPES_STEADY = 1e-4
_FIRST_HORIZON, _LAST_HORIZON = 10.0, 1e10
# The time that formulas read at a steady state.
FOR_EVER = 100 * _LAST_HORIZON


class SteadyStates:
    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self._switching_times: SwitchingTimes | None = None
        # The middle time is there to catch a cycle whose period divides the others.
        self._looks = np.array([1, np.pi, 10])
        if not dynamics.is_autonomous:
            # Such a model may rest and then wake, at a time that only the run reveals.
            self._looks = np.append(self._looks, 100)
            self._switching_times = SwitchingTimes(dynamics.network)

    def find(self, name: Hashable, setup: StartingValues, judge: bool) -> Course:
        """A course of one time. The arguments are those of `Dynamics.run`."""

        def run(setup: StartingValues, horizon: float) -> Course:
            return self._dynamics.run((name, horizon), setup, horizon * self._looks, judge)

        horizon, plain = self._first_horizon(setup), setup.without_slopes()
        while not _is_steady((course := run(plain, horizon)).amounts, setup.initial):
            if horizon >= _LAST_HORIZON:
                raise ComputationError(
                    f"{self._dynamics.label} reaches no steady state by time {10 * horizon:g}."
                )
            horizon *= 10
        # A model that starts at rest is steady at once, but its slopes still have to settle.
        while len(setup.initial_slopes):
            course = run(setup, horizon)
            if horizon >= _LAST_HORIZON or _slopes_have_settled(course):
                break
            horizon *= 10
        return Course(course.amounts[-1:], course.slopes[:, -1:])

    def _first_horizon(self, setup: StartingValues) -> float:
        """A power of ten after the last switch that is known beforehand."""
        last = _FIRST_HORIZON / 2
        if self._switching_times:
            with suppress(InputError):  # A schedule that repeats without end has no last switch.
                last = self._switching_times(*setup[:2], _LAST_HORIZON).max(initial=last)
        return float(10 ** np.floor(np.log10(last) + 1))


def _is_steady(amounts: np.ndarray, initial: np.ndarray) -> bool:
    floor = 1e-6 * max(np.abs(amounts).max(initial=0), np.abs(initial).max(initial=0))
    return bool((np.ptp(amounts, axis=0) <= STEADY * (np.abs(amounts[-1]) + floor)).all())


def _slopes_have_settled(course: Course) -> bool:
    sizes = np.abs(course.amounts[-1])
    if not sizes.any():
        sizes = np.ones_like(sizes)
    earlier, last = course.slopes[:, -2], course.slopes[:, -1]
    return not last.size or misfit(earlier, last, sizes + 1e-6 * sizes.max()) <= _SLOPES_STEADY
