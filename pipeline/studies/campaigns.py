"""Which districts get a campaign, and when?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import horizon_warnings
from pipeline.optimizer.multistart import MultiStart
from pipeline.plans.campaigns import campaign_sizes, cut_short
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.supply import most_doses
from pipeline.plans.timetable import round_of_period
from pipeline.results.campaigns import CampaignResult
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import count, joined
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.campaigns import best_campaigns
from pipeline.search.find import plan_of
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.tasks.runner import Runner

_COLUMNS = ["region", "vaccine", "period", "from", "to", "doses", "coverage", "averted"]


def find_campaigns(
    scenario: Scenario, search: Search, runner: Runner, guesses: Sequence[Plan] = ()
) -> CampaignResult:
    verifier = Verifier(search)
    best = best_campaigns(verifier, guesses)
    outcome, baseline = verifier.outcome(best.plan), verifier.outcome(search.baseline)
    warnings, free = list(horizon_warnings(scenario, outcome, baseline)), None
    stock = most_doses(scenario).max()
    beyond = (campaign_sizes(scenario)[0] > stock).all(axis=0)
    if (too_large := np.array(scenario.regions)[beyond].tolist()) and stock >= 1:
        warnings.append(
            f"A campaign in {joined(too_large, 8)} needs more than the {count(stock)} doses that "
            "are ever on hand. Split such a region, or lower limits.campaigns.coverage."
        )
    if begun := np.array(scenario.regions)[cut_short(scenario)].tolist():
        warnings.append(
            f"The doses already given in {joined(begun, 8)} are over half of a campaign's, so they "
            "count as one, and no more are planned there. To go back, raise "
            "limits.campaigns.coverage or lift the limit."
        )
    if best.metrics.objective > verifier.baseline.metrics.objective and verifier.baseline.broken:
        warnings.append(
            "The plan does worse than the baseline, which is no option: it breaks "
            f"{joined(verifier.baseline.broken, 12)}."
        )
    try:
        unrestricted = _unrestricted(scenario, search, best.plan, runner)
        free = min(verifier.check(unrestricted).metrics.objective, best.metrics.objective)
    except ComputationError as error:
        warnings.append(f"The cost of whole campaigns is not known. Without them: {error}")
    return CampaignResult(
        **outcome.to_json(),
        scenario=scenario,
        plan=best.plan,
        baseline=baseline,
        constraint=search.options.constraint,
        channel="step",
        robust=search.options.robust,
        starts=(best.metrics.deaths,),
        failed_starts=0,
        shadow_prices={},
        warnings=tuple(warnings),
        multistart=MultiStart((), np.zeros(0), np.zeros(0)),
        optimizer="campaigns",
        campaigns=_ranked(scenario, search, best.plan),
        searched_objective=best.metrics.objective,
        unrestricted_objective=free,
        too_large=tuple(too_large),
    )


def _unrestricted(scenario: Scenario, search: Search, campaigns: Plan, runner: Runner) -> Plan:
    """The same search without the limit, and against the same reference."""
    programme = scenario.document.get("programme", {})  # so that it is still planned in doses
    free = load_scenario(scenario, {"limits.campaigns": False, "programme": programme})
    options = replace(search.options, starts=search.options.starts or 1)
    draws, loss = search.recipe.draws if search.robust else None, search.recipe.goal.loss
    freed = Search(
        compile_scenario(free), options, draws, 0.0 if loss is None else loss, search.baseline
    )
    return plan_of(freed, [campaigns], runner)


def _ranked(scenario: Scenario, search: Search, plan: Plan) -> pd.DataFrame:
    """By date and then by what each dose averts."""
    doses, rounds = planned_doses(scenario, plan), round_of_period(scenario)
    rows: list[list[Any]] = []
    willing = scenario.willing_by_round @ scenario.eligible.any(axis=0)
    objective = search.problem.metrics(plan).objective
    for period, region in np.argwhere(doses.sum(axis=(0, 3)) >= 0.5).tolist():
        own, without = doses[:, period, region].sum(axis=1), doses.copy()
        without[:, period, region] = 0
        first, end = scenario.plan_edges[period : period + 2].tolist()
        rows.append(
            [
                scenario.regions[region],
                " and ".join(np.array(scenario.vaccines)[own > 0]),
                period + 1,
                *(scenario.date_of(day) or day for day in (first, float(np.ceil(end)) - 1)),
                round(own.sum()),
                own.sum() / willing[rounds[period], region],
                search.problem.metrics(Plan.in_doses(without)).objective - objective,
            ]
        )
    rows.sort(key=lambda row: (row[2], -row[-1] / max(row[-3], 1)))
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="rank"), _COLUMNS).reset_index()
