"""Outcomes by group and by year, as files and as tables to read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from pipeline.model.outcome import Outcome
from pipeline.plans.economics import YEAR_DAYS
from pipeline.results.base import Result, file
from pipeline.results.money import MoneyWords
from pipeline.results.outcomes import context_of, first_doses
from pipeline.runtime.display import Table
from pipeline.runtime.wording import capital, count, number
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

# Up to so many plans stand side by side in one table; with more, each measure gets its own.
_SIDE_BY_SIDE = 2


def is_broken_down(scenario: Scenario | None) -> bool:
    """Whether results show groups and years unasked. Those of every scenario hold them."""
    if scenario is None:
        return False
    programme = scenario.programme
    return bool(programme.economics is not None or programme.rounds or scenario.strata.risks)


def has_groups(scenario: Scenario | None) -> bool:
    return scenario is not None and is_broken_down(scenario) and len(scenario.ages) > 1


def has_years(scenario: Scenario | None) -> bool:
    return scenario is not None and is_broken_down(scenario) and scenario.days > YEAR_DAYS


class BrokenDown(Result):
    """A result whose outcomes can be listed by group and by year."""

    def _keyed_outcomes(self) -> Iterator[tuple[dict[str, object], Outcome]]:
        """Each outcome, with the leading columns that tell it from the others."""
        raise NotImplementedError

    @property
    @file("groups.csv", when=lambda result: has_groups(result.scenario))
    def group_table(self) -> pd.DataFrame:
        """A row for each plan, region and group, with a column for each measure."""
        import pandas as pd

        return pd.DataFrame(
            key
            | {"region": region, "group": group}
            | {measure: counts[region][group] for measure, counts in outcome.by_group.items()}
            for key, outcome in self._keyed_outcomes()
            for region, groups in outcome.by_group.get("deaths", {}).items()
            for group in groups
        )

    @property
    @file("years.csv", when=lambda result: has_years(result.scenario))
    def year_table(self) -> pd.DataFrame:
        """A row for each plan and year of 365 days, with a column for each measure."""
        import pandas as pd

        rows = []
        for key, outcome in self._keyed_outcomes():
            totals = {m: [sum(outcome.by_region(m).values())] for m in outcome.by_group}
            by_year = outcome.by_year or totals
            for year, counts in enumerate(zip(*by_year.values(), strict=True), start=1):
                rows.append(key | {"year": year} | dict(zip(by_year, counts, strict=True)))
        return pd.DataFrame(rows)


def group_totals(outcome: Outcome, measure: str) -> dict[str, float]:
    """A measure in each group, over all regions."""
    regions = list(outcome.by_group[measure].values())
    return {group: sum(counts[group] for counts in regions) for group in regions[0]}


def group_frames(outcomes: Mapping[str, Outcome], scenario: Scenario) -> dict[str, pd.DataFrame]:
    """By a measure's title, a table with a row for each group and a column for each plan."""
    import pandas as pd

    return {
        capital(noun): pd.DataFrame(
            {n: group_totals(each, measure) for n, each in outcomes.items()}
        )
        for measure, noun in _measures(scenario).items()
    }


def breakdown_tables(outcomes: Mapping[str, Outcome], scenario: Scenario | None) -> Iterator[Table]:
    """By group, and by year if there are several. `outcomes` are by their titles."""
    if scenario is None or not all(each.by_group for each in outcomes.values()):
        return
    measures = _measures(scenario)
    if has_groups(scenario):
        names = list(group_totals(next(iter(outcomes.values())), "deaths"))
        by_group = {
            measure: {n: list(group_totals(each, measure).values()) for n, each in outcomes.items()}
            for measure in measures
        }
        yield from _tables("group", names, by_group, measures)
    years = {name: each.by_year for name, each in outcomes.items() if each.by_year}
    if has_years(scenario) and len(years) == len(outcomes):
        if scenario.programme.dose_costs.any():
            measures["vaccine_cost"] = MoneyWords(scenario).titled("cost of vaccine")
        by_year = {m: {name: each[m] for name, each in years.items()} for m in measures}
        starts = range(0, len(next(iter(years.values()))["deaths"]) * YEAR_DAYS, YEAR_DAYS)
        names = [f"From {scenario.date_of(day) or f'day {day}'}" for day in starts]
        yield from _tables("year", names, by_year, measures)


def _measures(scenario: Scenario) -> dict[str, str]:
    """The nouns of the measures to show, by their keys in an outcome."""
    noun, economics = context_of(scenario).noun, scenario.programme.economics
    measures = {"first_doses": first_doses(scenario), "deaths": noun("deaths")}
    if economics and economics.qalys:
        measures["qalys_lost"] = noun(economics.health)
    elif scenario.objective in ("infections", "net-cost") or "." in scenario.objective:
        measures[scenario.objective.replace("net-cost", "net_cost")] = noun()
    return measures


def _tables(
    axis: str,
    names: list[str],
    values: Mapping[str, Mapping[str, list[float]]],
    nouns: Mapping[str, str],
) -> Iterator[Table]:
    """`values` are by measure, then plan, then row."""
    cells = {
        measure: {
            plan: [count(n) if measure == "first_doses" else number(round(n, 3)) for n in column]
            for plan, column in plans.items()
        }
        for measure, plans in values.items()
    }
    titles = list(cells["deaths"])
    if len(titles) > _SIDE_BY_SIDE:
        for measure, plans in cells.items():
            rows = list(zip(names, *plans.values(), strict=True))
            caption = f"{capital(nouns[measure])} by {axis}"
            yield Table(caption, [capital(axis), *titles], rows, folded=True)
        return
    columns = ([" → ".join(row) for row in zip(*p.values(), strict=True)] for p in cells.values())
    caption = f"By {axis}: {' → '.join(titles)}" if titles[1:] else f"By {axis}"
    header = [capital(axis), *(capital(nouns[measure]) for measure in cells)]
    yield Table(caption, header, list(zip(names, *columns, strict=True)))
