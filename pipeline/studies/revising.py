"""Carrying a plan out and revising it: what `backtest`, `update` and `replay` share."""

from typing import Any

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.blocks import Features
from pipeline.model.draws import Draws, draws_of
from pipeline.model.model import Model
from pipeline.model.spec import Changes, ModelSpec
from pipeline.plans.history import History, overlap
from pipeline.plans.ledger import accepted
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.plans.supply import supply_rows
from pipeline.plans.timetable import given_before, open_to_doses
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.goal import NO_BURDEN
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search


class Rollout:
    """Knows the truth, and carries plans out. The doses given so far are the history of `now`."""

    def __init__(
        self, scenario: Scenario, truth: Changes | None = None, features: Features = frozenset()
    ) -> None:
        self.now, self.first_day = scenario, scenario.plan_start
        self._truth, self._features = truth or {}, features

    def model(self) -> Model:
        spec = compile_scenario(self.now)
        truth = draws_of(spec, [self._truth], self._features)
        return Model(spec, "step", Integrator("kernel"), truth)

    def totals(self, plan: Plan, measure: str) -> np.ndarray:
        """By region, from the first day on, if `plan` is followed from now on."""
        run = self.model().run(plan, [measure], [self.first_day, self.now.days])
        return np.diff(run[measure][0], axis=0)[0]

    def history(self, plan: Plan, day: float) -> History:
        """All doses given by `day`, if `plan` is followed until then."""
        now, edges = self.now, self.now.plan_edges
        past = now.history.past_edges if now.history else np.zeros(1)
        days = np.unique([*past, *edges[edges < day], day])
        planned = self.model().doses_a_day(plan)[0] * np.diff(edges)[:, None, None]
        given = np.einsum("qp,vpra->vqra", overlap(days, edges), planned)
        return History(days, given + given_before(now, days), day)

    def follow(self, plan: Plan, day: float) -> Plan:
        """Move on to `day`, and give what is left of the plan."""
        before = self.now
        self.now = load_scenario(before, {"history": as_section(self.history(plan, day), before)})
        return plan if plan.doses is None else Plan.in_doses(left_of(plan.doses, before, day))


def as_section(history: History, scenario: Scenario) -> dict[str, Any]:
    """The `[history]` that has these doses."""
    table = {
        vaccine: dict(zip(scenario.regions, own.swapaxes(0, 1), strict=True))
        for vaccine, own in zip(scenario.vaccines, history.doses, strict=True)
    }
    return {"days": history.edges, "doses": table, "until": history.until}


def left_of(doses: np.ndarray, made_for: Scenario, day: float) -> np.ndarray:
    """Those of a plan's doses that fall on `day` or later."""
    return doses * overlap(np.array([day, np.inf]), made_for.plan_edges)[0][:, None, None]


def within_means(scenario: Scenario, doses: np.ndarray) -> Plan:
    """As much of these doses as there are people and supply for, the earliest first.

    A plan in force needs this once the doses really given or delivered differ from its own.
    """
    doses = accepted(scenario, doses * open_to_doses(scenario))
    for rows in supply_rows(scenario):
        room, own = rows.room.copy(), list(rows.stock.vaccines)
        for period in range(scenario.periods):
            use = doses[own, period].sum(axis=(1, 2)) @ rows.use[:, :, period]
            part = min((room[use > 0] / use[use > 0]).min(initial=1), 1)
            doses[own, period] *= part
            room = np.maximum(room - part * use, 0)
    return Plan.in_doses(doses)


def revision(
    scenario: Scenario,
    options: SearchOptions,
    draws: Draws | None,
    in_force: Plan,
    first_day: float | None = None,
) -> Search:
    """The search for a better plan than the one in force, which stands if none is found.

    A Pareto plan holds each region to the plan in force, so that one which has waited its turn
    still gets it. Given the `first_day` of planning, a region may also fall back as far as the
    baseline, counting from then. Otherwise no gain, once promised, could ever move elsewhere.
    """
    spec = compile_scenario(scenario)
    loss: float | np.ndarray = 0.0
    if first_day is not None and first_day < scenario.plan_start and options.constraint == "pareto":
        draws_now = draws or draws_of(spec)
        since, ahead = _burdens(spec, draws_now, in_force, first_day)
        then = compile_scenario(load_scenario(scenario, {"history.until": first_day}))
        draws_then = draws_of(then, draws_now.changes)
        allowed = _burdens(then, draws_then, baseline_of(then.logistics), first_day)[0]
        loss = np.maximum(allowed - since, 0) / np.maximum(ahead, NO_BURDEN)
    return Search(spec, options, draws, loss, in_force)


def _burdens(
    spec: ModelSpec, draws: Draws, plan: Plan, first_day: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each region's mean from `first_day` on, and from the plan's start on."""
    model, times = (
        Model(spec, "step", Integrator("kernel"), draws),
        [first_day, spec.logistics.days],
    )
    before, ahead = model.run(plan, [spec.fairness], times)[spec.fairness].mean(axis=0)
    return ahead - before, ahead
