"""The assumptions of a programme that comes back every year, and of its money."""

from collections.abc import Iterator, Mapping

import numpy as np

from pipeline.plans.economics import YEAR_DAYS, Economics
from pipeline.report.values import MOST_LISTED, by_name, span
from pipeline.results.money import MoneyWords
from pipeline.results.outcomes import context_of
from pipeline.runtime.wording import capital, count, joined, on_day
from pipeline.scenario.scenario import Scenario


def years_rows(s: Scenario) -> dict[str, object]:
    rounds = [on_day(day, s.start) for day in s.programme.rounds]
    rows: dict[str, object] = {
        "Everyone who accepts is due a dose on": joined(rounds, MOST_LISTED),
        "Risk groups": joined(s.strata.risks, MOST_LISTED),
    }
    if not s.sbml and (season := s.disease.season).amplitude.any():
        rows["Season"] = (
            f"Contact rises and falls by {span(100 * season.amplitude, '%')} over the year, and "
            f"peaks on day {span(season.peak_day % YEAR_DAYS)}"
        )
    if people := s.demography:
        rows["Births a day"] = people.births.any() and by_name(people.births, s.regions)
        rows["Ageing"] = people.ageing.any() and "People move on through the age groups"
        rows["Deaths from other causes, a year"] = people.mortality.any() and by_name(
            36_525 * people.mortality, s.regions, s.ages, unit="%"
        )
    return rows


def money_rows(s: Scenario) -> dict[str, object]:
    programme, words = s.programme, MoneyWords(s)
    economics, noun = programme.economics or Economics(), context_of(s).noun

    def for_each_event(title: str, values: Mapping[str, np.ndarray]) -> dict[str, object]:
        return {
            f"{title}, each {noun(measure, singular=True)}": by_name(worth, s.regions, s.ages)
            for measure, worth in values.items()
        }

    budgets = joined([words.money(each) for each in programme.budget], MOST_LISTED)
    by_day = programme.coverage_by_day
    when = f", by day {by_day:g} of each round" if np.isfinite(by_day) else ""
    return {
        "Budget of each round" if programme.budget[1:] else "Budget": budgets,
        **{
            f"Least coverage of {name}": f"{span(100 * part, '%')} of those who accept{when}"
            for name, part in programme.coverage.items()
        },
        **{
            f"A dose of {name}": capital("; ".join(_dose_terms(s, at, words)))
            for at, name in enumerate(s.vaccines)
        },
        f"Worth of a {words.qaly}": economics.per_qaly and words.money(economics.per_qaly),
        "Discount": economics.discount and f"{100 * economics.discount:g}% a year",
        **for_each_event(words.titled("Cost of care"), economics.cost),
        **for_each_event(capital(noun(economics.health)), economics.qalys),
    }


def _dose_terms(s: Scenario, at: int, words: MoneyWords) -> Iterator[str]:
    vaccine = s.programme.vaccines[at]
    stock = next(each for each in s.programme.stocks if at in each.vaccines)
    if vaccine.price:
        yield f"costs {words.in_currency(f'{vaccine.price:,g}')} to buy"
    if vaccine.fee:
        yield f"costs {words.in_currency(f'{vaccine.fee:,g}')} to give"
    if stock.owner != at:
        yield f"comes from the supply of {s.vaccines[stock.owner]}"
    if stock.wastage:
        yield f"{100 * stock.wastage:g}% are wasted"
    if np.isfinite(stock.shelf_life_days):
        yield f"keeps for {count(stock.shelf_life_days)} days"
    if np.isfinite(stock.expires):
        yield f"expires on {on_day(stock.expires, s.start)}"
