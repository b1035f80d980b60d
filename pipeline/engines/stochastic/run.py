"""Whole runs: from one output time, switching time or event to the next."""

import math
from typing import Any, NamedTuple

import numpy as np

from pipeline.engines.kernel.jit import compiled
from pipeline.engines.kernel.tape import Tape
from pipeline.engines.stochastic.arrays import Setup, StochasticProcess
from pipeline.engines.stochastic.events import (
    Watch,
    run_events,
    set_clock,
    timetable_row,
    trigger_time,
)
from pipeline.engines.stochastic.exact import exact_steps
from pipeline.engines.stochastic.jit import compiled_part, interpret
from pipeline.engines.stochastic.leap import leap, plain_leap
from pipeline.engines.stochastic.poisson_paths import start_path
from pipeline.engines.stochastic.random_numbers import child_key
from pipeline.engines.stochastic.state import Failure, State, fail, update_rates

# What varies with time is looked at this often at least, so that no pulse is stepped over.
_LOOKS = 100
# Exact steps taken before leaping is considered again.
_BURST = 64
# Leaps start short: the last leap's noise has not yet fed back into the rates, so it must
# be a small part of all the noise so far.
_FIRST_STEP = 1 / 32


class Settings(NamedTuple):
    times: np.ndarray
    exact: bool
    tau: float  # 0 for error control
    max_steps: int
    max_firings: float
    key: np.uint64


@compiled()
def simulate(
    process: StochasticProcess,
    settings: Settings,
    state: State,
    watch: Watch,
    runs: np.ndarray,
    first: int,
    values: np.ndarray,
    final: np.ndarray,
) -> None:
    """Make runs number `first` and on, one for each fresh record of `runs`, until one fails.

    Outputs go in `values` and `final`.
    """
    slots, times, events = state.slots, settings.times, process.events
    for number in range(len(runs)):
        run, key = runs[number], child_key(settings.key, first + number)
        run.state = key
        for at in range(len(slots)):
            slots[at] = process.workspace[at]
        for j in range(len(state.paths)):
            start_path(state.paths[j], child_key(key, j))
        for e in range(len(events.table)):
            watch.holds[e] = events.table[e].initial_value

        point, switch, changed = 0, 0.0, True
        while not run.failure:
            # First the instant itself, where `time >= 5` holds and `time > 5` does not yet.
            switching = run.time == switch
            if switching:
                set_clock(process.setup, slots, run, run.time)
            if len(watch.compared):
                changed |= run_events(events, process.setup, watch, slots, run, run.time)
            slots[events.time_slot] = run.time
            if run.time == times[point]:
                _record(process.outputs, slots, run, values[number, point])
                point += 1
                if point == len(times):
                    _record(process.final_outputs, slots, run, final[number])
                    break
            if switching or changed:
                just_after = np.nextafter(run.time, math.inf)
                set_clock(process.setup, slots, run, just_after)
                if len(watch.compared):
                    changed |= run_events(events, process.setup, watch, slots, run, just_after)
                switch = _next_switch(process.setup, slots, run.time)
                update_rates(process.reactions, state, run)
            stop = min(switch, times[point])
            if changed:
                run.step = run.exact_step = _FIRST_STEP * (stop - run.time)
            changed = _proceed(process, settings, state, watch, run, stop)
        if run.failure:
            return


@compiled_part(paste=True)
def _proceed(
    process: StochasticProcess,
    settings: Settings,
    state: State,
    watch: Watch,
    run: Any,
    stop: float,
) -> bool:
    """Go on until `stop`, or until an event has run; say whether one has."""
    reactions, events = process.reactions, process.events
    burst = 1 if len(events.table) and events.between_switches else _BURST
    while not run.failure:
        end = stop
        if not settings.tau and (reactions.vary_with_time or events.vary_with_time):
            look = settings.times[-1] / _LOOKS
            end = stop if stop - run.time < 1.5 * look else run.time + look
            if events.vary_with_time:
                end = trigger_time(events, state.slots, watch.compared, run, end)
        if settings.tau:
            plain_leap(reactions, state, run, end, settings.tau)
        elif (settings.exact and not reactions.vary_with_time) or not leap(
            reactions, events, state, watch.compared, run, end, settings.exact
        ):
            exact_steps(reactions, state, run, end, burst)
        run.steps += 1
        if run.steps > settings.max_steps:
            fail(run, Failure.TOO_MANY_STEPS, np.int64(0), 0.0)
        if run.firings > settings.max_firings:
            fail(run, Failure.TOO_MANY_FIRINGS, np.int64(0), 0.0)
        if run.time == stop:
            break
        if events.between_switches and run_events(
            events, process.setup, watch, state.slots, run, np.nextafter(run.time, math.inf)
        ):
            return True
    return False


@compiled_part(inline=True)
def _next_switch(setup: Setup, slots: np.ndarray, now: float) -> float:
    row, moments = timetable_row(setup, now) + 1, setup.tape.outputs
    switch = setup.times[row] if row < len(setup.times) else math.inf
    for at in range(len(moments)):
        if now < slots[moments[at]] < switch:
            switch = slots[moments[at]]
    return switch


@compiled_part(inline=True)
def _record(tape: Tape, slots: np.ndarray, run: Any, row: np.ndarray) -> None:
    interpret(run.interpreter, tape, slots)
    for at in range(len(row)):
        row[at] = slots[tape.outputs[at]]
