"""The two sides of a replay: a world that knows all reports, and planners who know earlier ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pipeline.fitting.observer import Observer
from pipeline.fitting.problem import FitOptions
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import Series
from pipeline.plans.history import History
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.programme import BY_CASES
from pipeline.plans.strategies import baseline_of, follow, no_vaccine
from pipeline.results.gain import Gain
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import on_day
from pipeline.scenario.fit import settings_of
from pipeline.scenario.load import load_scenario
from pipeline.scenario.recent_reports import recent_table
from pipeline.scenario.reports import load_reports
from pipeline.scenario.scenario import Scenario
from pipeline.search.find import plan_of
from pipeline.search.options import SearchOptions
from pipeline.studies.fit import Data, run_fit
from pipeline.studies.futures import Futures
from pipeline.studies.revising import Rollout, as_section, within_means
from pipeline.tables.sheets import Source
from pipeline.tasks.runner import Runner

# From the real reports to those that would have come in by now.
Seen = Callable[[Reports], Reports]


class ReportingWorld(Rollout):
    """`real` is the same world with the doses really given."""

    def __init__(self, scenario: Scenario, real: Scenario, series: Sequence[Series]) -> None:
        super().__init__(scenario)
        self._real, self._series = Rollout(real), series

    def seen(self, reports: Reports) -> Reports:
        """Those that have ended, each scaled by what our doses changed. Their noise stays real."""
        reports = reports[reports.to_day <= self.now.plan_start]
        if self.now.plan_start == self.first_day:
            return reports
        observer = Observer(self._series, reports, self.now.population.shape)
        ours, real = (
            observer.means(each.model(), no_vaccine(each.now))[0] for each in (self, self._real)
        )
        changed = (real > 1e-9) & (reports.to_day > self.first_day)
        ratio = np.divide(ours.clip(0), real, out=np.ones(len(real)), where=changed)
        counts = {
            name: np.round(getattr(reports, name) * ratio) for name in ("observed", "at_most")
        }
        return replace(reports, **counts)


class FittingPlanner:
    """Does what `update` does. It has the user's scenario, and never the world's estimates."""

    def __init__(
        self, given: Scenario, data: Data, options: SearchOptions, samples: int, runner: Runner
    ) -> None:
        self._given, self._data, self._options, self._runner = given, data, options, runner
        self._fit_options = FitOptions(draws=samples, engine="kernel", seed=options.seed)
        self._fitted: Scenario | None = None
        self.days: list[float] = []
        self.warnings: list[str] = []
        self.promised: Gain | None = None
        self.first_plan: Plan

    def plan(self, given: History, seen: Seen, in_force: Plan | None) -> Plan:
        """If the fit or the search fails, the plan in force stands, or at first the baseline."""
        now = load_scenario(self._given, {"history": as_section(given, self._given)})
        self.days.append(now.plan_start)
        try:
            plan = self._fit_and_search(now, seen, in_force)
        except ComputationError as error:
            plan = in_force or baseline_of(now)
            kept = "plan in force" if in_force else "baseline"
            day = on_day(now.plan_start, now.start)
            self.warnings.append(f"On {day} the {kept} was kept. {error}")
        if in_force is None:
            self.first_plan = plan
        return plan

    def _fit_and_search(self, now: Scenario, seen: Seen, in_force: Plan | None) -> Plan:
        fit = partial(run_fit, now, self._data, self._fit_options, self._runner)
        self._fitted = fit(int(now.plan_start), earlier=self._fitted, as_seen=seen).scenario
        futures = Futures(self._fitted, self._fit_options.draws, self._options.seed)
        if in_force is None:
            plan = plan_of(futures.search(self._options), runner=self._runner)
            self.promised = futures.gain(plan, futures.baseline)
            return plan
        in_force = within_means(now, planned_doses(now, in_force))
        search = futures.search(replace(self._options, starts=0), in_force, self.days[0])
        return plan_of(search, [in_force], self._runner)


class CasesPlanner:
    """Follows the rule by cases anew, on the same days as the other planner revises its plan."""

    def __init__(self, given: Scenario, sources: Sequence[Source]) -> None:
        self._given, self._sources, self._series = given, sources, settings_of(given).series

    def plan(self, given: History, seen: Seen, in_force: Plan | None) -> Plan:
        now = load_scenario(self._given, {"history": as_section(given, self._given)})
        reports = seen(load_reports(now, self._series, self._sources, now.plan_start + 1)[0])
        recent = recent_table(now, self._series, reports)
        return follow(load_scenario(now, {"fit.recent": recent}), BY_CASES)
