"""Leaps: of weak order 2 with error control, or plain and of a fixed length.

A controlled leap draws the firings that its forecast calls for. Chance then leaves the rates
a little off the forecast, and did so for half the leap on average; that much is added to
each reaction's next move. Without it, variances would be right to first order only.
"""

import math
from typing import Any

import numpy as np

from pipeline.engines.stochastic.arrays import Events, Reactions
from pipeline.engines.stochastic.events import near_trigger
from pipeline.engines.stochastic.firing import fire_amounts, retreat
from pipeline.engines.stochastic.jit import compiled_part
from pipeline.engines.stochastic.leap_length import cut_at_critical, forecast
from pipeline.engines.stochastic.state import Failure, State, can_fire, fire, update_rates

GROWTH = 1.5  # of one leap over the last, at most
# The share of a species that a leap may replace: the geometric mean of what comes and goes.
# The drift's error cannot see this, as in equilibrium there is no drift.
_TURNOVER = 0.15
# A leap that would hold fewer firings than this gives way to exact steps.
_WORTH_A_LEAP = 20.0
# A reaction is critical if this many firings would use up a species, as long as such
# reactions end a leap no more than so many times. The scarcest come first.
_SCARCE, _CUTS_PER_LEAP = 4.0, 2.0
# The error allowed in a critical reaction's expected firings, per step.
_EXACT_ERROR, _CRITICAL_ERROR = 1e-6, 1e-3


@compiled_part()
def _survey(reactions: Reactions, state: State) -> tuple[float, float]:
    """Note counts and flows by species; give the total rate and the fastest turnover."""
    flows, stocks = state.flows, state.stocks
    for i in range(len(stocks)):
        stocks[i].count, stocks[i].inflow, stocks[i].outflow = state.slots[i], 0.0, 0.0
    for at in range(len(reactions.entries)):
        item = reactions.entries[at]
        moved = item.change * item.change * flows[item.reaction].rate
        if item.change > 0:
            stocks[item.species].inflow += moved
        else:
            stocks[item.species].outflow += moved
    total = squared = 0.0
    for i in range(len(stocks)):
        count = max(stocks[i].count, 1.0)
        squared = max(squared, stocks[i].inflow * stocks[i].outflow / (count * count))
    for j in range(len(flows)):
        total += flows[j].rate
    return total, math.sqrt(squared)


@compiled_part()
def _mark_critical(reactions: Reactions, state: State, step: float, every: bool) -> None:
    flows, uses, scarce = state.flows, reactions.uses, _SCARCE
    while True:
        for j in range(len(flows)):
            flows[j].critical = every
        if every or scarce < 1:
            return
        cuts = 0.0
        for at in range(len(uses)):
            if 0 < state.stocks[uses[at].species].count <= -scarce * uses[at].change:
                flows[uses[at].reaction].critical = 1
                cuts += step * flows[uses[at].reaction].rate
        if cuts <= _CUTS_PER_LEAP:
            return
        scarce = np.floor(scarce / 3)


@compiled_part()
def _restore_counts(state: State) -> None:
    for i in range(len(state.stocks)):
        state.slots[i] = state.stocks[i].count


@compiled_part()
def _rates_after_leap(reactions: Reactions, state: State, run: Any) -> None:
    while True:
        update_rates(reactions, state, run)
        if run.failure != Failure.BAD_RATE.value or not retreat(reactions, state, run):
            return


@compiled_part()
def leap(
    reactions: Reactions,
    events: Events,
    state: State,
    compared: np.ndarray,
    run: Any,
    stop: float,
    exact: bool,
) -> bool:
    """Take one step towards `stop`; or give False, if `exact_steps` would do better.

    With every reaction critical, a step is exact even though rates vary with time.
    """
    total, turnover = _survey(reactions, state)
    span, shortest = stop - run.time, 1e-13 * stop
    every = exact
    while True:
        longest = max(min(run.step, _TURNOVER / turnover), shortest)
        if not every and total * min(longest, span) < _WORTH_A_LEAP:
            every, run.step = True, min(GROWTH * longest, stop)  # so that leaping is tried again
        if every:
            if not reactions.vary_with_time:
                return False
            longest = max(run.exact_step, shortest)
        step = span / np.ceil(span / longest * (1 - 1e-9))
        _mark_critical(reactions, state, step, every)
        error = forecast(reactions, state, run, step, _EXACT_ERROR if every else _CRITICAL_ERROR)
        proposal = min(step * max(0.9 / np.cbrt(error), 0.2), GROWTH * longest, stop)
        watching = len(events.table) > 0 and events.between_switches
        if watching and not every and near_trigger(events, state, compared, run, step):
            error, proposal = math.inf, min(proposal, step / 2)
        _restore_counts(state)
        if every:
            run.exact_step = proposal
        else:
            run.step = proposal
        if error <= 1 or longest <= shortest:
            break

    critical, part = cut_at_critical(state, step)
    fire_amounts(reactions, state, run)
    run.time = stop if part * step == span else min(run.time + part * step, stop)
    if not every:
        _rates_after_leap(reactions, state, run)
        for j in range(len(state.flows)):
            flow = state.flows[j]
            # Where a reactant ran out, the firings foreseen in excess were never made.
            if flow.rate > 0 or (flow.end_rate > 0 and can_fire(reactions, state.slots, j, 1.0)):
                state.paths[j].gap -= part * step / 2 * (flow.rate - flow.end_rate)
    if critical >= 0:
        state.paths[critical].at_point = 0
        if can_fire(reactions, state.slots, critical, 1.0):
            fire(reactions, state.slots, critical, 1.0)
            run.firings += 1
    if every or critical >= 0:
        update_rates(reactions, state, run)
    return True


@compiled_part()
def plain_leap(reactions: Reactions, state: State, run: Any, stop: float, tau: float) -> None:
    """Poisson firings at the rates of the leap's start: Algorithm 1 of Huth (2021)."""
    end = stop if stop - run.time < tau * (1 + 1e-6) else run.time + tau
    for j in range(len(state.flows)):
        state.flows[j].amount = state.flows[j].rate * (end - run.time)
    fire_amounts(reactions, state, run)
    run.time = end
    _rates_after_leap(reactions, state, run)
