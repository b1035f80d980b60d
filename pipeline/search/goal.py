"""What a plan is judged by: its objective, its fairness to each region, and its limits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.model.constraints import Constraints, Readings
from pipeline.model.counts import Counts
from pipeline.model.measures import DEATHS, Limit
from pipeline.model.outcome import day_ends
from pipeline.model.spec import ModelSpec
from pipeline.optimizer.tuning import TUNING
from pipeline.runtime.defaults import Risk

# CVaR is the mean over this worst part of the parameter sets.
CVAR_TAIL = 0.1
# An even plan weighs the objective this little beside the smallest gain, so that the objective
# only settles what that gain leaves open.
EVEN_TIE_BREAK = 0.01
# Where vaccine makes no difference, a rise by this part of a region's burden counts as none.
OUT_OF_REACH = 1e-6
# A region with a smaller burden than this has none, and a smaller difference is rounding.
NO_BURDEN, _ROUNDING = 1e-3, 1e-9
# A limit is scaled by the region's whole burden if its stake is at least this part of it.
_FULL_STAKE = 0.01


@dataclass(frozen=True, eq=False)
class Goal:
    """A region's *burden* is its total of the measure `spec.fairness`, such as its deaths.

    `loss` is the part by which each burden may rise above the baseline's; None allows any rise.
    An `even` goal makes the smallest relative fall of any burden as large as it can be.
    A region's *stake* is how much of its burden depends on vaccine at all.
    """

    loss: float | np.ndarray | None  # one for all, or by region
    even: bool = False
    risk: Risk = "mean"
    stakes: np.ndarray | float = np.inf


class PlanMetrics(NamedTuple):
    """Under several parameter sets, `deaths` and `burdens` are means."""

    objective: float
    draw_weights: np.ndarray  # each parameter set's weight in the objective
    deaths: float
    burdens: np.ndarray  # region
    readings: Readings


def measures_to_judge(spec: ModelSpec) -> list[str]:
    limited = [limit.measure for limit in spec.limits]
    return list(dict.fromkeys([DEATHS, spec.objective, spec.fairness, *limited]))


def times_to_judge(spec: ModelSpec, long_steps: bool) -> np.ndarray:
    """Peaks are read every day; with long steps every second day, so as not to cut them short."""
    if not any(each.over == "peak" and np.isfinite(each.at_most).any() for each in spec.limits):
        return np.array([spec.logistics.days])
    return day_ends(spec.logistics)[:: -2 if long_steps else -1][::-1]


class NormalisedGoal:
    """A goal in units of the baseline's run, for judging other runs on the same integrator.

    The first `fair` constraints limit the regions' burdens. The planner's own limits follow.
    """

    def __init__(self, spec: ModelSpec, goal: Goal, baseline: Counts) -> None:
        self._spec, self.goal = spec, goal
        by_draw = baseline[spec.fairness][:, -1]
        burdens = by_draw.sum(axis=0) / len(by_draw)
        self.sizes, self.has_burden = np.maximum(burdens, NO_BURDEN), burdens >= NO_BURDEN
        noise = OUT_OF_REACH * np.maximum(burdens, 1)
        self.within_reach = goal.stakes >= noise / 2
        # A search aims a margin inside each limit, which must be a gain that the region can have.
        least = self.sizes * OUT_OF_REACH / _FULL_STAKE
        self.scales = np.clip(goal.stakes / _FULL_STAKE, least, self.sizes)
        limits, self.fair = spec.limits, 0
        if goal.loss is not None:
            allowed = (
                np.where(self.has_burden, 1 + goal.loss, 1 + np.maximum(goal.loss, 0)) * burdens
            )
            allowed += np.where(self.within_reach, _ROUNDING, noise)
            limits = [Limit(spec.fairness, "total", allowed, self.scales), *limits]
            self.fair = len(burdens)
        # The mean of several sets' peaks cannot be split by days, as each set has its own day.
        days = len(day_ends(spec.logistics)) if len(by_draw) == 1 else 1
        stretches = -(-days // TUNING.stretch_days)
        self.constraints = Constraints(limits, spec.logistics.regions, stretches)
        self.excess_by_gain = np.zeros(len(self.constraints))
        self.excess_by_gain[: self.fair] = (self.has_burden * burdens / self.scales)[: self.fair]
        self.baseline = self.metrics(baseline)
        self.objective_scale = self.baseline.objective or 1.0
        self.objective_weight = (EVEN_TIE_BREAK if goal.even else 1) / self.objective_scale

    def metrics(self, run: Counts | Mapping[str, np.ndarray]) -> PlanMetrics:
        spec = self._spec
        final = {each: run[each][:, -1] for each in {DEATHS, spec.objective, spec.fairness}}
        objectives = final[spec.objective].sum(axis=1)
        weights, draws = risk_weights(objectives, self.goal.risk), len(objectives)
        deaths, burdens = final[DEATHS].sum() / draws, final[spec.fairness].sum(axis=0) / draws
        readings = self.constraints.read(run)
        return PlanMetrics(float(weights @ objectives), weights, float(deaths), burdens, readings)

    def excess(self, metrics: PlanMetrics, gain: float = 0.0) -> np.ndarray:
        """Of each constraint, if every burden must also fall by the part `gain`."""
        return self.constraints.excess(metrics.readings) + gain * self.excess_by_gain

    def smallest_gain(self, metrics: PlanMetrics) -> float:
        """Among the regions that have a burden. Only an even goal has one."""
        if not self.goal.even:
            return 0.0
        return float(1 - (metrics.burdens / self.sizes)[self.has_burden].max(initial=0))

    def value(self, objective: float, gain: float) -> float:
        """What is minimised; it is 1 for the baseline. Only an even goal counts the `gain`."""
        of_gain = (1 - EVEN_TIE_BREAK) * (1 - gain) if self.goal.even else 0
        return self.objective_weight * objective + of_gain


def risk_weights(objectives: np.ndarray, risk: Risk) -> np.ndarray:
    """The weight of each parameter set in the mean, or in the CVaR."""
    count = len(objectives)
    if risk == "mean":
        return np.full(count, 1 / count)
    weights, tail = np.empty(count), CVAR_TAIL * count
    weights[np.argsort(-objectives)] = np.clip(tail - np.arange(count), 0, 1) / tail
    return weights
