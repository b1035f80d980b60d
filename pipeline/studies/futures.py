"""The futures that a fit leaves open: a few to search on, and all of them to judge plans by."""

from dataclasses import replace

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.draws import Draws, draws_of
from pipeline.model.model import Model
from pipeline.model.steps import integrators
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of, no_vaccine, pro_rata
from pipeline.results.gain import Gain
from pipeline.scenario.scenario import Scenario
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search
from pipeline.studies.revising import revision
from pipeline.studies.uncertainty import search_cases

# The kernel runs eight draws side by side. On one of Yemen's cuts, a plan for 16 was expected to
# gain a sixteenth more than one for 8; a model with more species than this cannot afford them.
_FEW_DRAWS, _MORE_DRAWS, _MOST_SPECIES = 8, 16, 1_000
# The most for a step times the fastest rate, and the most relative error of a region's total.
_STABLE, _STEP_ERROR = 2.785, 5e-3


class Futures:
    """A fitted scenario's draws. Their contact levels are the same under every plan."""

    def __init__(self, scenario: Scenario, count: int, seed: int) -> None:
        self.scenario, self._spec = scenario, compile_scenario(scenario)
        self.baseline = baseline_of(scenario)
        self._evenly = self.baseline if scenario.baseline == "pro-rata" else pro_rata(scenario)
        uncertain = bool(scenario.uncertainty)
        self.draws = search_cases(scenario, count, seed) if uncertain else draws_of(self._spec)
        self.model = Model(self._spec, "step", self._quickest_integrator(), self.draws)
        self._objectives: dict[Plan, np.ndarray] = {}

    def objectives(self, plan: Plan) -> np.ndarray:
        """By draw and region."""
        if plan not in self._objectives:
            measure = self._spec.objective
            self._objectives[plan] = self.model.run(plan, [measure])[measure][:, -1]
        return self._objectives[plan]

    def outlook(self, plan: Plan) -> np.ndarray:
        """The objective's expected running total, by day from 0 and region."""
        measure, days = self._spec.objective, self.scenario.days
        times = np.append(np.arange(np.ceil(days)), days)
        return self.model.run(plan, [measure], times)[measure].mean(axis=0)

    def gain(self, plan: Plan, against: Plan) -> Gain:
        return Gain.between(*(self.objectives(each).sum(axis=1) for each in (against, plan)))

    def search(
        self, options: SearchOptions, in_force: Plan | None = None, first_day: float | None = None
    ) -> Search:
        """For the first plan or, with one in force, for its revision."""
        few = self._typical() if len(self.draws) > 1 else None
        options = replace(options, robust="mean" if few else None)
        if in_force is None:
            return Search(self._spec, options, few)
        return revision(self.scenario, options, few, in_force, first_day)

    def _quickest_integrator(self) -> Integrator:
        """Long steps, if every draw is stable on them and they match the model itself."""
        spec, measure = self._spec, self._spec.objective

        def totals(integrator: Integrator) -> np.ndarray:
            return Model(spec, "step", integrator).run(self.baseline, [measure])[measure]

        exact = totals(Integrator("kernel"))
        return next(
            each
            for each in integrators(spec, self.baseline, "kernel", self.draws, long_steps=True)
            if not each.long_steps
            or (
                (each.step or 0) * self.draws.fastest_rate < _STABLE
                and np.allclose(totals(each), exact, _STEP_ERROR, 0.05)
            )
        )

    def _typical(self) -> Draws:
        """Those in which doses shared pro rata do as much good in each region as in all draws."""
        averted = self.objectives(no_vaccine(self.scenario)) - self.objectives(self._evenly)
        count = _MORE_DRAWS if self._spec.size <= _MOST_SPECIES else _FEW_DRAWS
        draws, chosen = self.draws, typical_rows(averted, count)
        arrays = {
            name: getattr(draws, name)[chosen] for name in ("values", "initial", "affordable")
        }
        return replace(draws, changes=tuple(draws.changes[at] for at in chosen), **arrays)


def typical_rows(values: np.ndarray, count: int) -> list[int]:
    """So many rows whose mean is close to that of all rows, in every column.

    A few draws at random would make some regions look far worse than they are expected to be,
    and the plan would chase those. This begins with draws evenly spread by their totals, and
    swaps one at a time while that brings the means closer.
    """
    if len(values) <= count:
        return list(range(len(values)))
    mean = values.mean(axis=0)
    errors = (values - mean) / np.sqrt(np.abs(mean) + 1e-9)
    strata = ((np.arange(count) + 0.5) * len(values) / count).astype(int)
    chosen = np.argsort(values.sum(axis=1), kind="stable")[strata].tolist()
    for _ in range(len(values)):
        total = errors[chosen].sum(axis=0)
        swapped = (((total - errors[chosen])[:, None] + errors) ** 2).sum(axis=2)
        swapped[:, chosen] = np.inf
        out, into = np.unravel_index(swapped.argmin(), swapped.shape)
        if swapped[out, into] >= total @ total * (1 - 1e-9):
            break
        chosen[out] = int(into)
    return sorted(chosen)
