"""The figures that every result with plans in it can draw, in the forms that suit its size.

Matplotlib, pandas and xarray are imported when a figure is asked for, to spare commands a second.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.model.course import Trajectory, trajectory_of
from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plots.labels import FEW, PLANS, Context
from pipeline.results.base import figure
from pipeline.results.breakdown import BrokenDown, group_frames, has_groups
from pipeline.results.outcomes import context_of, first_doses, limited_stages
from pipeline.results.uncertain import UncertainOutcome
from pipeline.runtime.wording import capital, joined, short
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

_SIDE_BY_SIDE = 3  # regions
_MOST_PANELS = 12


def _on_request(kind: str, *conditions: Callable[[PlansResult], object]) -> Any:
    return figure(kind, lambda result: all(holds(result) for holds in conditions), saved=False)


def _regions_over(least: int) -> Callable[[PlansResult], bool]:
    return lambda result: len(result.scenario.regions) > least


def _has_rivals(result: PlansResult) -> bool:
    return result._outcomes().keys() - {"none"} > {"baseline"}


def _has_doses(result: PlansResult) -> bool:
    return result.scenario.plan_start < result.scenario.days


def _has_course(result: PlansResult) -> bool:
    return result._deterministic


class PlansResult(BrokenDown):
    """A subclass has a `scenario`, and says which plans it holds, in the order to show them."""

    scenario: Scenario

    def _plans(self) -> Mapping[str, Plan]:
        raise NotImplementedError

    def _outcomes(self) -> Mapping[str, Outcome]:
        raise NotImplementedError

    def _keyed_outcomes(self) -> Iterator[tuple[dict[str, object], Outcome]]:
        return (({"plan": name}, outcome) for name, outcome in self._outcomes().items())

    def _chosen(self) -> str:
        """The plan to show where there is room for one."""
        return list(self._outcomes())[-1]

    def _scores(self) -> Mapping[str, UncertainOutcome]:
        """The plans that were scored over the scenario's uncertain values, if it has any."""
        return {}

    def _claim(self) -> str:
        """Under uncertainty, what the chosen plan is expected to gain."""
        scores, name, context = self._scores(), self._chosen(), context_of(self.scenario)
        if name == "baseline" or not scores.keys() >= {"baseline", name}:
            return ""
        who = "The plan" if name == "plan" else f"“{context.label(name)}”"
        return f"{who} {scores[name].gain_over(scores['baseline']).claim(context.noun())}"

    def _headline(self) -> str:
        return self._claim() or f"{capital(context_of(self.scenario).noun())} under each plan"

    @property
    def _deterministic(self) -> bool:
        return True

    def _trajectory(self, name: str) -> Trajectory:
        known = vars(self).setdefault("_trajectories", {})
        if name not in known:
            engine: Any = getattr(self, "engine", "kernel")
            known[name] = trajectory_of(
                compile_scenario(self.scenario), self._plans()[name], engine
            )
        return known[name]

    def _course(self, name: str) -> xr.DataArray:
        return self._trajectory(name).course(self.scenario).copy()

    def _context(self, of_one_guess: bool = True) -> Context:
        """Under uncertainty, a figure of one guess says so, and says what is expected."""
        context = replace(context_of(self.scenario), named=tuple(self._outcomes()))
        if not (of_one_guess and self.scenario.uncertainty):
            return context
        claim = f"Over the uncertain values: {self._claim()}." if self._claim() else ""
        note = ["Drawn at the scenario's own values.", claim, context.note]
        return replace(context, note=" ".join(filter(None, note)))

    def _is_scored(self) -> bool:
        return self._scores().keys() >= self._outcomes().keys()

    def _ranges(self) -> pd.DataFrame | None:
        """Under uncertainty, each plan's expected gain on the baseline, with its range."""
        if not (self._is_scored() and "baseline" in self._scores()):
            return None
        import pandas as pd

        scores = self._scores()
        gains = [scores[name].gain_over(scores["baseline"]) for name in self._outcomes()]
        rows = [(gain.part, gain.low, gain.high) for gain in gains]
        return pd.DataFrame(rows, list(self._outcomes()), ["part", "low", "high"])

    def _by_plan(
        self, of: Callable[[str], xr.DataArray], names: Iterable[str] = ()
    ) -> xr.DataArray:
        import pandas as pd
        import xarray as xr

        names = list(names or self._outcomes())
        return xr.concat([of(name) for name in names], pd.Index(names, name="plan"))

    def _daily(self, field: str, names: Iterable[str] = ()) -> xr.DataArray:
        """A trajectory's `infectious` or `deaths`."""
        import xarray as xr

        def labelled(name: str) -> xr.DataArray:
            course, s = self._trajectory(name), self.scenario
            axes = [("time", course.times), ("region", [*s.regions]), ("variant", [*s.variants])]
            return xr.DataArray(getattr(course, field), axes[: getattr(course, field).ndim])

        return self._by_plan(labelled, names)

    def _pair(self) -> list[str]:
        """The chosen plan, after the baseline if that is here."""
        return [n for n in dict.fromkeys(["baseline", self._chosen()]) if n in self._outcomes()]

    def _deaths(self) -> pd.DataFrame:
        import pandas as pd

        deaths = {name: outcome.deaths for name, outcome in self._outcomes().items()}
        if self._is_scored():
            deaths = {name: self._scores()[name].expected_deaths for name in deaths}
        return pd.DataFrame.from_dict(deaths, "index")

    def _bars(self, totals: pd.DataFrame, measure: str) -> Figure:
        from pipeline.plots.totals import draw_bars

        context, names = self._context(not self._is_scored()), list(totals.index)
        unit, spreads = context.noun(measure), None
        if self._is_scored():
            scores, unit = [self._scores()[name] for name in names], f"expected {unit}"
            spreads = [s.spread if measure == "deaths" else s.objective_spread for s in scores]
        heading = f"{capital(unit)} under each plan"
        terms = {
            "baseline": ", against the baseline (dashed line)" if names[1:] else "",
            "": ". Lines span the middle 90% of the total." if spreads else ".",
            "_pareto": " A Pareto plan must leave no region with more deaths.",
            "_even": " An even plan gives every region the largest equal share of the gain.",
            "_none": " An unrestricted plan may let regions lose.",
            "spline_": f" Step plans change every {self.scenario.period_days:g} days, spline plans "
            "smoothly.",
        }
        ours = ["", *(name for name in names if name in PLANS)]
        told = "".join(text for word, text in terms.items() if any(word in n for n in ours))
        return draw_bars(
            totals,
            unit,
            self._headline() if measure == context.objective else heading,
            f"{capital(unit)} {context.span}{told}",
            self._chosen() if _has_rivals(self) and self._chosen() != "baseline" else None,
            context,
            spreads,
        )

    @_on_request("gains", _has_rivals, lambda result: result._ranges() is not None)
    def _draw_gains(self) -> Figure:
        """Each plan's expected gain on the baseline, with its 5% to 95% range."""
        from pipeline.plots.robustness import draw_gains

        ranges, sample = self._ranges(), self._scores()["baseline"].sample
        assert ranges is not None
        shown = ranges.drop(["baseline", "none"], errors="ignore")
        return draw_gains(shown, self._headline(), sample, self._context(of_one_guess=False))

    @_on_request("objective", lambda result: result.scenario.objective != "deaths")
    def _draw_objective(self) -> Figure:
        """What the scenario asks to minimise, under each plan."""
        import pandas as pd

        totals = pd.Series({name: each.objective for name, each in self._outcomes().items()})
        if self._is_scored():
            totals[:] = [self._scores()[name].expected_objective for name in totals.index]
        return self._bars(totals.to_frame("All regions"), self.scenario.objective)

    @_on_request("deaths")
    def _draw_deaths(self) -> Figure:
        """Deaths under each plan."""
        import pandas as pd

        from pipeline.plots.frame import region_title

        deaths = self._deaths()
        if len(deaths.columns) > 1:
            shown = deaths.iloc[:, : _SIDE_BY_SIDE * (len(deaths.columns) <= _SIDE_BY_SIDE)]
            total = deaths.sum(axis=1).to_frame("All regions")
            deaths = pd.concat([total, shown.rename(columns=region_title)], axis=1)
        return self._bars(deaths, "deaths")

    @_on_request("regions", _regions_over(_SIDE_BY_SIDE), _has_rivals)
    def _draw_regions(self) -> Figure:
        """Change in each region's deaths."""
        from pipeline.plots.totals import draw_regions

        deaths, is_expected = self._deaths().drop("none", errors="ignore"), self._is_scored()
        return draw_regions(deaths, self._context(not is_expected), is_expected)

    @_on_request("groups", lambda result: has_groups(result.scenario))
    def _draw_groups(self) -> Figure:
        """Each group's doses and outcomes."""
        from pipeline.plots.economics import draw_groups

        pair = {name: self._outcomes()[name] for name in self._pair()}
        return draw_groups(group_frames(pair, self.scenario), self._context())

    @_on_request("supply", _has_doses)
    def _draw_supply(self) -> Figure:
        """The supply of each vaccine."""
        from pipeline.plots.doses import draw_supply
        from pipeline.results.doses import by_period

        s = self.scenario
        return draw_supply(by_period(s, s.supply), s.population.sum(), self._context())

    def _sent(self, by: str, as_shares: bool) -> Figure:
        import pandas as pd

        from pipeline.plots.doses import draw_heatmaps, draw_stacks
        from pipeline.results.doses import by_period, per_day

        s, plans = self.scenario, {n: p for n, p in self._plans().items() if n != "none"}
        doses = first_doses(s)
        if by == "region" and len(s.regions) > FEW:
            sent = self._by_plan(lambda n: by_period(s, planned_doses(s, plans[n])), plans)
            sent = sent.sum(["vaccine", "age"]).transpose("plan", "region", "period")
            people = pd.Series(s.population.sum(axis=1), s.regions)
            return draw_heatmaps(sent, people, as_shares, doses, self._context())
        summed = "age" if by == "region" else "region"
        rates = {name: per_day(s, plan).sum(summed) for name, plan in plans.items()}
        return draw_stacks(rates, as_shares, doses, self._context())

    @_on_request("doses", _has_doses)
    def _draw_doses(self) -> Figure:
        """Doses that each region is sent over time."""
        return self._sent("region", as_shares=False)

    @_on_request("shares", _has_doses, _regions_over(1), _has_rivals)
    def _draw_shares(self) -> Figure:
        """Each region's share of the doses over time."""
        return self._sent("region", as_shares=True)

    @_on_request("ages", _has_doses, lambda result: len(result.scenario.ages) > 1)
    def _draw_ages(self) -> Figure:
        """Doses that each age group is sent over time."""
        return self._sent("age", as_shares=False)

    @_on_request("coverage")
    def _draw_coverage(self) -> Figure:
        """The part of each group that has had a first dose, over time."""
        from pipeline.plots.programme import draw_coverage
        from pipeline.results.doses import coverage, uptake

        plans = self._plans()
        covered = self._by_plan(lambda name: coverage(self.scenario, plans[name]), self._pair())
        return draw_coverage(covered, uptake(self.scenario), self._context())

    @_on_request("stock", _has_doses, lambda result: not result.scenario.programme.sends_all_supply)
    def _draw_stock(self) -> Figure:
        """Deliveries, first and second doses, and the doses in store."""
        from pipeline.plots.programme import draw_stock
        from pipeline.results.doses import stock, use_of_supply

        s, plans = self.scenario, {n: p for n, p in self._plans().items() if n != "none"}
        books = use_of_supply(s, plans[self._chosen()])
        if s.programme.storage:
            books["stock"] = self._by_plan(lambda name: stock(s, plans[name]), plans)
        return draw_stock(books, self._chosen(), self._context())

    @_on_request("infections", _has_course)
    def _draw_infections(self) -> Figure:
        """Infectious people and deaths over time."""
        from pipeline.plots.course import draw_infections

        return draw_infections(self._daily("infectious"), self._daily("deaths"), self._context())

    @_on_request("prevalence", _has_course, _regions_over(FEW))
    def _draw_prevalence(self) -> Figure:
        """Infectious people by region and day."""
        from pipeline.plots.course import draw_prevalence

        infectious = self._daily("infectious", self._pair()).sum("variant")
        people = np.maximum(self.scenario.population.sum(axis=1), 1)
        return draw_prevalence(1000 * infectious / people, self._context())

    def _people(self) -> xr.DataArray:
        """By plan, time, region and stage."""
        return self._by_plan(lambda name: self._course(name).sum(["age", "status"], skipna=False))

    @_on_request("stages", _has_course, lambda result: result.scenario.names_stages)
    def _draw_stages(self) -> Figure:
        """People in each stage of the disease over time."""
        from pipeline.plots.course import draw_people

        people = self._people().sum("region")
        shown = people[..., -_MOST_PANELS:]
        subtitle = "All regions and ages."
        if not self.scenario.sbml:
            subtitle += " S are the susceptible, and D the dead."
        if shown.size < people.size:
            subtitle += f" These are the last {_MOST_PANELS} stages."
        return draw_people(shown, "People in each stage", subtitle, self._context())

    @_on_request("beds", _has_course, lambda result: limited_stages(result.scenario))
    def _draw_beds(self) -> Figure:
        """People in the stages that have a limit, against that limit."""
        import pandas as pd

        from pipeline.plots.course import draw_people

        s, people = self.scenario, self._people().stack(place=("stage", "region"))
        stages = limited_stages(s)
        limits = pd.concat({n: pd.Series(s.programme.occupancy[n], s.regions) for n in stages})
        limits = limits[np.isfinite(limits)]
        peaks = people.sel(place=list(limits.index), plan=self._chosen()).max("time").to_numpy()
        fullest = np.argsort(-peaks / np.maximum(limits.to_numpy(), 1e-9), kind="stable")
        shown = limits.iloc[np.sort(fullest[:_MOST_PANELS])]
        titles = [
            f"{stage}: {short(region)}" if len(stages) > 1 else short(region)
            for stage, region in shown.index
        ]
        people = people.sel(place=list(shown.index)).reset_index("place", drop=True)
        subtitle = f"The {len(shown)} fullest of {len(limits)}." if len(shown) < len(limits) else ""
        heading = f"People in {joined(stages)}, against the limit"
        return draw_people(
            people.assign_coords(place=titles), heading, subtitle, self._context(), shown
        )
