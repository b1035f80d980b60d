"""The report's tables of results, as text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pipeline.plans.plan import Plan, planned_doses
from pipeline.plots.labels import in_order, plan_label
from pipeline.plots.waterfall import SAME_OPTIMUM, reached_best
from pipeline.results.gain import VALUED_WORDS, percent
from pipeline.results.outcomes import context_of, dose_price_table, first_doses, period_names
from pipeline.runtime.display import Table
from pipeline.runtime.wording import (
    NOBODY,
    capital,
    chance,
    change,
    count,
    counted,
    number,
    on_day,
    signed,
)

if TYPE_CHECKING:
    from pipeline.report.findings import Findings
    from pipeline.scenario.scenario import Scenario
    from pipeline.studies.robustness import Robustness

ALL = "All regions"
# Past these sizes, a plan gets a table for each region, and then none by period.
_ONE_TABLE_COLUMNS, _MOST_CELLS = 6, 50_000
_MOST_ROWS_SHOWN = 30  # a longer table is folded


def plans_table(findings: Findings) -> Table:
    """As the commands print it, without the rows of regions."""
    (table,) = findings.describe()
    assert isinstance(table, Table)
    caption = f"Every plan, {context_of(findings.scenario).span}"
    if findings.expected:
        caption += ", at the scenario's own values"
    rows = [row for row in table.rows if not row[0].startswith("Deaths, ")]
    return replace(table, caption=caption, rows=rows)


def gains_table(findings: Findings, name: str) -> Table:
    scores = findings.expected
    before, after = (
        scores[plan].expected_deaths if scores else findings.plans[plan].outcome.deaths
        for plan in ("baseline", name)
    )

    def row(region: str, then: float, now: float) -> list[str]:
        return [region, count(then), count(now), count(round(then) - round(now)), change(now, then)]

    return Table(
        "Expected deaths by region" if scores else "Deaths by region",
        ["Region", "Baseline", "Plan", "Lives saved", "Change"],
        [row(region, then, after[region]) for region, then in before.items()],
        row(ALL, sum(before.values()), sum(after.values())),
        len(before) > _MOST_ROWS_SHOWN,
    )


def dose_tables(scenario: Scenario, plan: Plan, baseline: Plan) -> list[Table]:
    doses = planned_doses(scenario, plan)
    tables = [_dose_totals(scenario, doses, planned_doses(scenario, baseline).sum(axis=(0, 1, 3)))]
    if doses[:, 0].size <= _ONE_TABLE_COLUMNS:
        return [_by_period(scenario, doses, range(len(scenario.regions)), False), *tables]
    if doses.size <= _MOST_CELLS:
        regions = range(len(scenario.regions))
        dosed = [at for at in regions if doses[:, :, at].max() >= NOBODY]
        tables += [_by_period(scenario, doses, [at], len(regions) > 1) for at in dosed]
    return tables


def _dose_totals(scenario: Scenario, doses: np.ndarray, baseline: np.ndarray) -> Table:
    by_age, people = doses.sum(axis=(0, 1)), scenario.population.sum(axis=1)
    titles = [age if scenario.strata.risks else f"Ages {age}" for age in scenario.ages]
    ages = titles if len(titles) > 1 else []

    def row(region: str, sent: np.ndarray, before: float, size: float) -> list[str]:
        per_100 = f"{100 * sent.sum() / size:,.1f}" if size else "–"
        parts = map(count, sent[: len(ages)])
        return [region, count(sent.sum()), change(sent.sum(), before), per_100, *parts]

    return Table(
        f"{capital(first_doses(scenario))} over all periods",
        ["Region", "Doses", "Against baseline", "Per 100 people", *ages],
        list(map(row, scenario.regions, by_age, baseline, people)),
        row(ALL, by_age.sum(axis=0), baseline.sum(), people.sum()),
    )


def _by_period(
    scenario: Scenario, doses: np.ndarray, regions: Sequence[int], folded: bool
) -> Table:
    header, columns = ["From" if scenario.start else "Days"], []
    for region in regions:
        for vaccine, age in np.argwhere(scenario.eligible):
            if doses[vaccine, :, region, age].max() < NOBODY:
                continue
            words = [scenario.regions[region]] if len(regions) > 1 else []
            words += [
                scenario.vaccines[vaccine],
                *([scenario.ages[age]] if scenario.has_ages else []),
            ]
            header.append(", ".join(words))
            columns.append(doses[vaccine, :, region, age])
    cells, what = np.reshape(columns, (-1, scenario.periods)).T, first_doses(scenario)
    periods = period_names(scenario).items()
    rows = [[name, *map(count, cells[at])] for at, name in periods if cells[at].sum() >= NOBODY]
    caption = capital(what) if len(regions) > 1 else f"{scenario.regions[regions[0]]}: {what}"
    total = ["All days", *map(count, cells.sum(axis=0))]
    return Table(f"{caption} in each period", header, rows, total, folded)


def paired_tables(findings: Findings, name: str) -> list[Table]:
    paired = findings.plans[name].paired
    if paired is None:
        return []
    *rows, total = (
        [region, signed(row.difference), _interval(row.low, row.high), chance(row.chance_worse)]
        for region, row in zip([*findings.scenario.regions, ALL], paired.itertuples(), strict=True)
    )
    header = ["Region", "Mean change", "95% interval", "Runs worse off"]
    return [
        Table(
            "Deaths under the plan less the baseline's, run by run",
            header,
            rows,
            total,
            len(rows) > 8,
        )
    ]


def _interval(low: float, high: float) -> str:
    return "–" if np.isnan(low) else f"{signed(low)} to {signed(high)}"


def uncertainty_tables(result: Robustness) -> list[Table]:
    names, context, rows = in_order(result.scores), context_of(result.scenario), []
    for name in names:
        score = result.scores[name]
        gain = score.gain_over(result.scores["baseline"])
        gains = ["", ""] if name == "baseline" else [percent(gain.part), gain.span]
        spread = " to ".join(map(count, score.objective_spread))
        rows.append([context.label(name), *gains, count(score.expected_objective), spread])
    header = [
        "Plan",
        "Expected gain",
        "5% to 95% range",
        f"Expected {context.noun()}",
        "5% to 95% range",
    ]
    worse = [
        [region, *(chance(result.scores[name].chance_worse_off[region]) for name in names[1:])]
        for region in result.scenario.regions
        if any(result.scores[name].chance_worse_off[region] for name in names[1:])
    ]
    burden = counted(result.scenario.programme.fairness)
    caption = f"Chance that a region has more {burden} than under the baseline"
    return [
        Table("Over the uncertain values", header, rows),
        Table(caption, ["Region", *map(plan_label, names[1:])], worse, (), len(worse) > 8),
    ]


def convergence_tables(findings: Findings) -> list[Table]:
    rows = []
    for name, search in findings.searches().items():
        each = search.multistart
        cut_short = sum(not solution.converged for solution in each.ranked)
        numbers = len(each.solutions), each.failed, reached_best(each), cut_short
        left = "–" if search.stationarity is None else f"{search.stationarity:.3%}"
        converged = "Yes" if search.converged else "No"
        rows.append([plan_label(name), *map(count, numbers), converged, left])
    header = ["Plan", "Starts", "Failed", f"Within {SAME_OPTIMUM:.2%} of best", "At gradient limit"]
    header += ["Best has converged", "Stationarity"]
    return [Table("Starts of each search", header, rows, folded=True)] if rows else []


def dose_prices(findings: Findings, name: str) -> tuple[list[str], list[Table]]:
    """What the report says of one more dose, and the table behind it."""
    s, search = findings.scenario, findings.plans[name].search
    periods = period_names(s)
    if not (search and search.dose_prices and periods):
        return [], []
    prices = search.dose_prices
    most, vaccine, at = max((of[at], v, -at) for v, of in prices.items() for at in periods)
    if most <= 0:
        return ["At the margin, one more dose gains nothing in any period."], []
    when = f"the period from {on_day(s.plan_edges[-at], s.start)}"
    noun, about = context_of(s).noun(), f"about {number(1000 * most)}"
    gained = f"avoid {about} {noun}"
    if noun in VALUED_WORDS:
        verb, _, things = VALUED_WORDS[noun]
        gained = f"{verb} {things.format(about)}"
    words = (
        f"More doses are worth most in {when}: each 1,000 more of {vaccine} then {gained}. "
        "Such values hold for small additions to "
        "the supply, shared out afresh within the same limits."
    )
    return [words], [replace(dose_price_table(s, prices), folded=True)]
