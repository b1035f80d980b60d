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
from pipeline.plans.history import overlap
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import follow
from pipeline.plans.timetable import given_before
from pipeline.runtime.errors import ComputationError
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.find import best_plan
from pipeline.search.options import SearchOptions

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
            return best_plan(spec, self._options, draws, [plan], reference=plan)
        except ComputationError:  # such as beds that are by now out of reach
            self.failures += 1
            return plan


class World:
    """Knows the truth, carries plans out, and reports what happens."""

    def __init__(self, trial: Trial, generator: np.random.Generator) -> None:
        self.now, self._trial, self._generator = trial.scenario, trial, generator
        self._seen = np.zeros(0)

    def deaths(self, plan: Plan) -> np.ndarray:
        """By region, over the whole backtest, if `plan` is followed from now on."""
        span = [self._trial.scenario.plan_start, self.now.days]
        return np.diff(self._model().run(plan, ["deaths"], span)["deaths"][0], axis=0)[0]

    def advance(self, plan: Plan, day: float) -> tuple[Reports, Plan]:
        """Follow `plan` until `day`. Gives the reports so far, and what is left of the plan."""
        trial, before, model = self._trial, self.now, self._model()
        edges = np.arange(trial.scenario.plan_start, day + 1e-9, REPORT_DAYS)
        reports = reports_over(edges[:-1], edges[1:], len(trial.series), len(before.regions))
        means = Observer(trial.series, reports, before.population.shape).means(model, plan)[0]
        new = noise.sample(self._generator, means[len(self._seen) :], trial.dispersion)
        self._seen = np.append(self._seen, new)

        past = before.history.past_edges if before.history else np.zeros(1)
        days = np.unique([*past, *before.plan_edges[before.plan_edges < day], day])
        given = model.doses_a_day(plan)[0] * np.diff(before.plan_edges)[:, None, None]
        given = np.einsum("qp,vpra->vqra", overlap(days, before.plan_edges), given)
        given += given_before(before, days)
        table = {
            vaccine: dict(zip(before.regions, own.swapaxes(0, 1), strict=True))
            for vaccine, own in zip(before.vaccines, given, strict=True)
        }
        self.now = load_scenario(before, {"history": {"days": days, "doses": table}})
        if plan.rule is not None and trial.prior.draws.other_logistics:  # it goes on adapting
            plan = follow(self.now, plan.rule)
        elif plan.doses is not None:
            left = overlap(np.array([day, before.days]), before.plan_edges)[0]
            plan = Plan.in_doses(plan.doses * left[:, None, None])
        return replace(reports, observed=self._seen, at_most=self._seen), plan

    def _model(self) -> Model:
        truth = draws_of(
            compile_scenario(self.now), [self._trial.truth], self._trial.prior.draws.features
        )
        return Model(compile_scenario(self.now), "step", Integrator("kernel"), truth)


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
