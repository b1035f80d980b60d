"""One truth of a backtest: reports come in, and a planner who sees only those plans again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.fitting import noise
from pipeline.fitting.belief import Belief
from pipeline.fitting.observer import Observer, reports_over
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import Series
from pipeline.model.draws import draws_of
from pipeline.model.model import Model
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import follow
from pipeline.runtime.errors import ComputationError
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.find import best_plan, plan_of
from pipeline.search.options import SearchOptions
from pipeline.studies.revising import Rollout, revision

REPORT_DAYS = 7
# As many as the kernel runs side by side.
_PLANNING_DRAWS = 8


@dataclass(frozen=True, eq=False)
class Trial:
    scenario: Scenario
    options: SearchOptions
    plans: Mapping[str, Plan]  # those made on the first day: baseline, nominal and robust
    prior: Belief
    series: tuple[Series, ...]
    dispersion: float
    every: float
    truth: Mapping[str, object]
    number: int


class Planner:
    """Is told the doses given and the reports so far, and nothing else."""

    def __init__(self, trial: Trial, generator: np.random.Generator) -> None:
        self.belief, self._generator = trial.prior, generator
        self._series, self._dispersion = trial.series, trial.dispersion
        self._options = replace(trial.options, starts=0, quick=True)
        self.least_sample, self.failures = np.inf, 0

    def revise(self, now: Scenario, reports: Reports, plan: Plan) -> Plan:
        """Regions are held to the plan in force: one that has waited its turn must still get it."""
        spec = compile_scenario(now)
        self.belief = self.belief.updated(
            spec, self._series, reports, self._dispersion, self._generator
        )
        self.least_sample = min(self.least_sample, self.belief.effective_size)
        draws = draws_of(spec, self.belief.likely(_PLANNING_DRAWS), self.belief.draws.features)
        try:
            return plan_of(revision(now, self._options, draws, plan), [plan])
        except ComputationError:  # such as beds that are by now out of reach
            self.failures += 1
            return plan


class World(Rollout):
    """Carries plans out under one truth, and reports what happens."""

    def __init__(self, trial: Trial, generator: np.random.Generator) -> None:
        super().__init__(trial.scenario, trial.truth, trial.prior.draws.features)
        self._trial, self._generator, self._seen = trial, generator, np.zeros(0)

    def deaths(self, plan: Plan) -> np.ndarray:
        """By region, over the whole backtest, if `plan` is followed from now on."""
        return self.totals(plan, "deaths")

    def advance(self, plan: Plan, day: float) -> tuple[Reports, Plan]:
        """Follow `plan` until `day`. Gives the reports so far, and what is left of the plan."""
        trial, groups = self._trial, self.now.population.shape
        edges = np.arange(self.first_day, day + 1e-9, REPORT_DAYS)
        reports = reports_over(edges[:-1], edges[1:], len(trial.series), groups[0])
        means = Observer(trial.series, reports, groups).means(self.model(), plan)[0]
        new = noise.sample(self._generator, means[len(self._seen) :], trial.dispersion)
        self._seen = np.append(self._seen, new)

        left = self.follow(plan, day)
        if plan.rule is not None and trial.prior.draws.other_logistics:  # it goes on adapting
            left = follow(self.now, plan.rule)
        return replace(reports, observed=self._seen, at_most=self._seen), left


def revision_days(scenario: Scenario, every: float) -> list[float]:
    """Those on which a report has come in since the last."""
    days = np.arange(scenario.plan_start + every, scenario.days - 1e-9, every)
    reports = np.floor((days - scenario.plan_start) / REPORT_DAYS + 1e-9)
    return days[np.diff(reports, prepend=0) > 0].tolist()


def run_trial(trial: Trial) -> dict[str, Any]:
    """Deaths by region under each way of planning, if this truth holds."""
    streams = (np.random.default_rng([trial.options.seed, trial.number, n]) for n in range(2))
    world, planner = World(trial, next(streams)), Planner(trial, next(streams))
    deaths = {name: world.deaths(plan) for name, plan in trial.plans.items()}

    foresight = _foresight(trial)

    plan = trial.plans["robust"]
    for day in revision_days(trial.scenario, trial.every):
        reports, plan = world.advance(plan, day)
        plan = planner.revise(world.now, reports, plan)
    deaths["replanned"] = world.deaths(plan)
    deaths["foresight"] = deaths["replanned"] if foresight is None else foresight
    notes = {"least_sample": planner.least_sample, "failures": planner.failures}
    return deaths | notes | {"beyond_limits": foresight is None}


def _foresight(trial: Trial) -> np.ndarray | None:
    """Deaths by region if the truth were known; None if no plan keeps the limits under it."""
    known = compile_scenario(load_scenario(trial.scenario, trial.truth))
    try:
        plan = best_plan(
            known,
            replace(trial.options, starts=1),
            guesses=[trial.plans["robust"]],
        )
    except ComputationError:
        return None
    return Model(known, "step", Integrator("kernel")).run(plan, ["deaths"])["deaths"][0, 0]
