"""All that the main job learns about one scenario, and the figures that only it can draw."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from pipeline.model.course import Trajectory
from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan, planned_doses, spline_weights
from pipeline.plots import stochastic
from pipeline.plots.doses import draw_channels
from pipeline.plots.labels import in_order, key_label
from pipeline.plots.robustness import draw_robustness
from pipeline.plots.sweep import draw_sweeps
from pipeline.plots.waterfall import draw_waterfall
from pipeline.report.assumptions import distribution
from pipeline.report.recommendation import advice_of, headline, recommended
from pipeline.results.advice import SLIGHT
from pipeline.results.base import figure, records
from pipeline.results.doses import per_day
from pipeline.results.fit import FitResult
from pipeline.results.loading import load_result
from pipeline.results.outcomes import outcome_table
from pipeline.results.plans import PlansResult
from pipeline.results.uncertain import UncertainOutcome
from pipeline.results.underserved import UnderservedGroup
from pipeline.runtime.defaults import ConstraintName
from pipeline.runtime.display import Block
from pipeline.runtime.errors import InputError
from pipeline.runtime.wording import capital, short
from pipeline.scenario.axes import at
from pipeline.scenario.fit import fitted_to
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from pipeline.model.stochastic import PlanRuns
    from pipeline.results.backtest import BacktestResult
    from pipeline.results.comparison import CompareResult
    from pipeline.results.frontier import FrontierResult
    from pipeline.results.optimum import OptimizeResult
    from pipeline.results.sweep import SweepResult
    from pipeline.studies.robustness import Robustness


@dataclass(frozen=True)
class Provenance:
    """What reproduces a run."""

    command: str
    seed: int
    engine: str  # where the reported numbers come from
    versions: dict[str, str]


@dataclass(eq=False)
class PlanFindings:
    plan: Plan
    outcome: Outcome
    trajectory: Trajectory
    search: OptimizeResult | None = None  # None for the baseline
    runs: PlanRuns | None = None  # None when no stochastic runs were asked for
    paired: pd.DataFrame | None = None  # against the baseline's runs

    def to_json(self) -> dict[str, Any]:
        content = (self.search or self.outcome).to_json()
        if self.runs:
            totals, means = self.runs.deaths.sum(axis=1), self.runs.deaths.mean(axis=0).tolist()
            content["stochastic"] = {
                "samples": len(totals),
                "deaths": dict(zip(self.outcome.deaths, means, strict=True)),
                "total_deaths": float(totals.mean()),
                "total_deaths_sd": float(totals.std(ddof=min(1, len(totals) - 1))),
            }
            if self.paired is not None:
                content["stochastic"]["paired"] = records(self.paired.reset_index())
        return content


@dataclass(eq=False)
class Findings(PlansResult):
    """`plans` has "baseline", and CHANNEL_CONSTRAINT for each search, such as "step_pareto".

    `failures` says why a search gave no plan, and `left_out` why one was not tried.
    """

    scenario: Scenario
    plans: dict[str, PlanFindings] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    comparison: CompareResult | None = None
    # By dotted key, then by constraint.
    sweeps: dict[str, dict[str, SweepResult]] = field(default_factory=dict)
    frontier: FrontierResult | None = None
    robustness: Robustness | None = None
    backtest: BacktestResult | None = None
    constraint: ConstraintName = "pareto"  # of the plan to recommend
    underserved: list[UnderservedGroup] = field(default_factory=list)  # by that plan

    @property
    def expected(self) -> dict[str, UncertainOutcome]:
        """Each plan over the scenario's own uncertain values; nothing for a mere illustration."""
        return self.robustness.scores if self.robustness and self.scenario.uncertainty else {}

    def same_plans(self) -> dict[str, str]:
        """The searches that ended at a plan shown under another name, each with that name."""
        first = ["baseline", self._chosen()]
        names = list(dict.fromkeys([*first, *in_order(self.plans)]))
        same: dict[str, str] = {}
        doses = {name: planned_doses(self.scenario, self.plans[name].plan) for name in names}
        for place, name in enumerate(names):
            for other in (n for n in names[:place] if n not in same and name not in first):
                if np.abs(doses[name] - doses[other]).sum() <= SLIGHT * doses[other].sum():
                    same.setdefault(name, other)
        return same

    def _shown(self) -> list[str]:
        same = self.same_plans()
        return [name for name in in_order(self.plans) if name not in same]

    def _scores(self) -> dict[str, UncertainOutcome]:
        return self.expected

    def to_json(self) -> dict[str, Any]:
        """The scenario's entry in summary.json."""
        entry: dict[str, Any] = {}
        for name, each in self.plans.items():
            channel, _, constraint = name.partition("_")
            place = entry.setdefault(channel, {})
            (place.setdefault(constraint, {}) if constraint else place).update(each.to_json())
        entry |= {"note": self.scenario.note, "failures": self.failures, "left_out": self.left_out}
        if self.sweeps:
            entry["sweeps"] = {
                key: {constraint: each.to_json()["points"] for constraint, each in results.items()}
                for key, results in self.sweeps.items()
            }
        if self.underserved:
            entry["underserved"] = [asdict(each) for each in self.underserved]
        parts = {"compare": self.comparison, "frontier": self.frontier, "backtest": self.backtest}
        if advice := advice_of(self):
            chosen = advice.follow if advice.is_rule else recommended(self)
            entry["recommended"] = {"name": chosen, "is_rule": advice.is_rule}
        for key, part in (*parts.items(), ("uncertainty", self.robustness)):
            entry |= {key: part.to_json()} if part else {}
        return entry

    def describe(self) -> Iterator[Block]:
        label = self._context().label
        yield outcome_table({label(n): each for n, each in self._outcomes().items()}, self.scenario)

    def searches(self) -> dict[str, OptimizeResult]:
        return {name: found for name in in_order(self.plans) if (found := self.plans[name].search)}

    def _plans(self) -> dict[str, Plan]:
        return {name: self.plans[name].plan for name in self._shown()}

    def _outcomes(self) -> dict[str, Outcome]:
        return {name: self.plans[name].outcome for name in self._shown()}

    def _trajectory(self, name: str) -> Trajectory:
        return self.plans[name].trajectory

    def _chosen(self) -> str:
        return recommended(self) or "baseline"

    def _headline(self) -> str:
        return headline(self)

    def _splines(self) -> dict[str, np.ndarray]:
        found = {name: plan.knots for name, plan in self._plans().items() if plan.knots is not None}
        return found if self.scenario.population.size > 1 else {}

    @figure("channels", when=_splines)
    def _draw_channels(self) -> Figure:
        """Step and spline shares, for the group whose knots vary most."""
        s, (spline, knots) = self.scenario, next(iter(self._splines().items()))
        varies = knots.std(axis=1) * s.eligible[:, None, :]
        vaccine, region, age = np.unravel_index(np.argmax(varies), varies.shape)
        ages = f", ages {short(s.ages[age])}," if s.has_ages else ""
        of = f"{short(s.vaccines[vaccine])} that {short(s.regions[region])}{ages}"
        times, chosen = np.linspace(0, s.days, 400), knots[vaccine, :, region, age]
        curve = pd.Series(spline_weights(s.boundaries, times) @ chosen, times, name=spline)
        shares = {}
        for name in (spline.replace("spline", "step"), spline):
            if name in self.plans:
                sent = per_day(s, self.plans[name].plan)[vaccine]
                shares[name] = (sent[:, region, age] / sent.sum(["region", "age"])).to_series()
        return draw_channels(curve, pd.Series(chosen, s.boundaries), shares, of, self._context())

    def _runs(self) -> dict[str, PlanRuns]:
        return {name: runs for name in self._shown() if (runs := self.plans[name].runs)}

    def _paired(self) -> dict[str, pd.DataFrame]:
        found = ((name, self.plans[name].paired) for name in self._shown())
        return {name: table.iloc[:-1] for name, table in found if table is not None}

    def _daily_runs(self) -> dict[str, PlanRuns]:
        return {name: runs for name, runs in self._runs().items() if runs.infectious is not None}

    @figure("paired", when=_paired)
    def _draw_paired(self) -> Figure:
        """Paired differences in deaths, by region."""
        before = pd.Series(self._runs()["baseline"].deaths.mean(axis=0), self.scenario.regions)
        return stochastic.draw_paired(self._paired(), before, self._context())

    @figure("histograms", when=_runs)
    def _draw_histograms(self) -> Figure:
        """Histograms of total deaths in stochastic runs."""
        totals = {name: runs.deaths.sum(axis=1) for name, runs in self._runs().items()}
        expected = {name: each.total_deaths for name, each in self._outcomes().items()}
        return stochastic.draw_histograms(totals, expected, self._context())

    @figure("runs", when=_daily_runs)
    def _draw_runs(self) -> Figure:
        """Infectious people in stochastic runs."""
        runs = {
            name: xr.DataArray(each.infectious, {"time": each.times}, ("run", "time", "region"))
            for name, each in self._daily_runs().items()
        }
        return stochastic.draw_runs(runs, self._daily("infectious").sum("variant"), self._context())

    @figure("joint", when=lambda found: found._runs() and len(found.scenario.regions) > 1)
    def _draw_joint(self) -> Figure:
        """Deaths by region in each stochastic run."""
        runs, regions = self._runs(), {"region": list(self.scenario.regions)}
        deaths = self._by_plan(
            lambda n: xr.DataArray(runs[n].deaths, regions, ("run", "region")), runs
        )
        return stochastic.draw_joint(deaths, self._context())

    @figure("compare", when=lambda found: found.comparison)
    def _draw_comparison(self) -> Figure:
        """No vaccine, the simple rules and the optimised plan, side by side."""
        assert self.comparison
        return self.comparison.plot()

    @figure("plane", when=lambda f: f.comparison and "plane" in f.comparison.figures)
    def _draw_plane(self) -> Figure:
        """Each plan's extra cost against the health that it gains."""
        assert self.comparison
        return self.comparison.plot("plane")

    @figure(
        "acceptability", when=lambda f: f.comparison and "acceptability" in f.comparison.figures
    )
    def _draw_acceptability(self) -> Figure:
        """How often each plan is the best value, by the worth of a QALY."""
        assert self.comparison
        return self.comparison.plot("acceptability")

    @figure("prices", when=lambda f: (s := f.plans[f._chosen()].search) and "prices" in s.figures)
    def _draw_prices(self) -> Figure:
        """What one more dose is worth in each period."""
        return self.searches()[self._chosen()].plot("prices")

    @figure(
        "waterfall", when=lambda found: found.searches() and not found.scenario.programme.campaigns
    )
    def _draw_waterfall(self) -> Figure:
        """Where each start of each search ended."""
        searches = {name: search.multistart for name, search in self.searches().items()}
        return draw_waterfall(searches, capital(self._context().noun()), self._context())

    @figure("sweeps", when=lambda found: any(found.sweeps.values()))
    def _draw_sweeps(self) -> Figure:
        """The best plans' outcomes as assumptions change."""
        sweeps = {
            key: {
                name: curve for each in results.values() for name, curve in each._curves().items()
            }
            for key, results in self.sweeps.items()
            if results
        }
        return draw_sweeps(sweeps, self._context())

    @figure("frontier", when=lambda found: found.frontier)
    def _draw_frontier(self) -> Figure:
        """The best plan against the loss allowed to any region, and shadow prices."""
        assert self.frontier
        return replace(self.frontier, scenario=self.scenario).plot()

    @figure("backtest", when=lambda found: found.backtest)
    def _draw_backtest(self) -> Figure:
        """Deaths when the plan is made again as reports arrive."""
        assert self.backtest
        return self.backtest.plot()

    @figure("robustness", when=lambda found: found.robustness and len(found.robustness.scores) > 1)
    def _draw_robustness(self) -> Figure:
        """Deaths under each plan over the uncertain values."""
        assert self.robustness
        scores = {name: self.robustness.scores[name] for name in in_order(self.robustness.scores)}
        drawn, varied = scores["baseline"].drawn, scores["baseline"].most_telling()
        uncertain = next(u for u in self.robustness.scenario.uncertainty if u.key == varied)
        subtitle = f"{key_label(varied)} is {distribution(uncertain)}"
        if not self.scenario.uncertainty:
            subtitle += ", as an illustration"
        if len(drawn) > 1:
            subtitle += f"; of {len(drawn)} uncertain values it is the most closely tied to deaths"
        subtitle += (
            ". Robust plans are made for the whole range, the others for one guess. All are "
            f"scored on {scores['baseline'].sample}."
        )
        gains = {name: score.gain_over(scores["baseline"]) for name, score in scores.items()}
        rows = [(gain.part, gain.low, gain.high) for gain in gains.values()]
        ranges = pd.DataFrame(rows, list(gains), ["part", "low", "high"]).drop("baseline")
        totals = {name: score.total_deaths for name, score in scores.items()}
        deaths = pd.DataFrame(totals, pd.Index(drawn[varied], name=varied))
        context = self._context(of_one_guess=False)
        return draw_robustness(ranges, deaths, len(drawn) > 1, subtitle, context)

    @figure("fit", when=lambda found: found.fit)
    def _draw_fit(self) -> Figure:
        """The reports that the scenario was fitted to, and the model beside them."""
        assert self.fit
        return self.fit.plot("fit")

    @cached_property
    def fit(self) -> FitResult | None:
        """The fit that wrote the scenario, if its result still lies beside it."""
        record = at(self.scenario.document, "fit", "result")
        if record and self.scenario.inputs:
            with suppress(InputError):
                found = load_result(self.scenario.inputs[0].parent, allow_edits=True)
                if isinstance(found, FitResult):
                    return found if fitted_to(found.scenario) == fitted_to(self.scenario) else None
        return None
