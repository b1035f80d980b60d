"""Warnings about scenarios that are valid but probably not what was meant."""

import numpy as np

from pipeline.plans.cautions import history_cautions, stock_cautions
from pipeline.plans.programme import Vaccine
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import dotted, listing
from pipeline.runtime.progress import log
from pipeline.runtime.wording import count
from pipeline.scenario.axes import at, is_number
from pipeline.scenario.disease import YEAR_DAYS
from pipeline.scenario.fit import varied_keys
from pipeline.scenario.own_model.doubts import doubts_of
from pipeline.scenario.own_model.value_doubts import value_doubts
from pipeline.scenario.scenario import Scenario
from pipeline.tables.ages import parse_band
from pipeline.tables.contacts import why_not_mutual

# Of births or deaths, for each person. No country has a tenth of this.
_HIGHEST_YEARLY_RATE = 0.5


def warn_if_odd(scenario: Scenario, source: object, regrouped: bool) -> None:
    """Matrices that were `regrouped` have been judged in their own, finer bands."""
    if not (regrouped or scenario.sbml):
        _warn_if_not_mutual(scenario, source)
    for warning in _oddities(scenario):
        log.warning("%s: %s", source, warning)


def _warn_if_not_mutual(scenario: Scenario, source: object) -> None:
    common = len(scenario.contacts) == 1
    populations = scenario.population.sum(axis=0, keepdims=True) if common else scenario.population
    for region, matrix, people in zip(
        scenario.regions, scenario.contacts, populations, strict=False
    ):
        if np.ptp(matrix) > 0 and (cause := why_not_mutual(matrix, people)):
            place = dotted(("ages", "contacts") if common else ("ages", "contacts", region))
            log.warning("%s: %s %s", source, place, cause)


def _oddities(scenario: Scenario) -> list[str]:
    document, disease = scenario.document, scenario.disease
    found: list[str] = []
    infected = (disease.initial[name] for name in disease.infected if name in disease.initial)
    if scenario.sbml:
        found += doubts_of(
            scenario.sbml, scenario.programme, scenario.objective, len(scenario.ages)
        )
        varied = [*(each.key for each in scenario.uncertainty), *varied_keys(dict(document))]
        found += value_doubts(scenario.sbml, document, list(map(split_key, dict.fromkeys(varied))))
    elif not (disease.imports.any() or any(people.any() for people in infected)):
        found.append("nobody is infectious at the start, so there is no epidemic.")
    if not (scenario.doses_per_day.any() or scenario.history):
        found.append("no doses arrive before the horizon, so all plans are alike.")
    flat = [r for r in scenario.regions if is_number(at(document, "regions", r, "susceptible"))]
    if flat and len(scenario.strata.ages) > 1:
        found.append(
            f"susceptible is one number in {listing(flat)}, so each of the "
            f"{len(scenario.strata.ages)} age groups holds that many. "
            "Give a list to divide a total."
        )
    goals = scenario.objective, scenario.programme.fairness
    if at(document, "ages", "weights") is not None and "weighted-deaths" not in goals:
        found.append('ages.weights has no effect unless objective = "weighted-deaths".')
    if (history := scenario.history) and history.until > history.edges[-1]:
        found.append(
            f"history.until is day {history.until:g}, but its doses end with day "
            f"{history.edges[-1]:g}; none count as given in between."
        )
    found += history_cautions(scenario) + stock_cautions(scenario) + _odd_demography(scenario)
    for variant, day, imports in zip(
        scenario.variants, disease.from_day, disease.imports, strict=True
    ):
        if day and not imports.any():
            key = dotted(("variants", variant, "from_day"))
            found.append(f"{key} has no effect without imports; it does not delay those ill.")
    for vaccine, eligible in zip(scenario.programme.vaccines, scenario.eligible, strict=True):
        found += _second_doses_outgrown(scenario, vaccine, eligible)
        if len(scenario.programme.rounds) < 2 and scenario.days > 2 * max(vaccine.waning_days, 180):
            found.append(
                f"the horizon of {scenario.days:g} days is much longer than "
                f"{dotted(('vaccines', vaccine.name, 'waning_days'))}, but nobody is vaccinated "
                "twice. To give boosters, list the days on which they begin in programme.rounds."
            )
        if lost := _lost_by_second_dose(vaccine):
            found.append(
                f"{dotted(('vaccines', vaccine.name, 'second_dose'))} has no protection against "
                f"{listing(lost)}, so it takes that of the first dose away. A key left out is 0."
            )
    bands = [band for age in scenario.strata.ages if (band := parse_band(age))]
    if scenario.baseline == "oldest-first" and bands != sorted(bands):
        found.append("oldest-first takes the last of ages.groups as oldest; list youngest first.")
    return found


def _odd_demography(scenario: Scenario) -> list[str]:
    """Statistics offices give births a year and deaths for 1,000 people, which we do not take."""
    if not (demography := scenario.demography):
        return []
    found, people = [], scenario.population.sum()
    if (births := YEAR_DAYS * demography.births.sum()) > _HIGHEST_YEARLY_RATE * people:
        found.append(
            f"demography.births_per_day makes {count(births)} births a year among "
            f"{count(people)} people. If that is a year's number, divide it by 365."
        )
    deaths = YEAR_DAYS * (demography.mortality * scenario.population).sum()
    if deaths > _HIGHEST_YEARLY_RATE * people:
        found.append(
            f"demography.mortality makes {count(deaths)} deaths a year among {count(people)} "
            "people. It is for each person, so 9 in 1,000 is 0.009."
        )
    return found


def _second_doses_outgrown(scenario: Scenario, vaccine: Vaccine, eligible: np.ndarray) -> list[str]:
    if not (scenario.demography and vaccine.second):
        return []
    rates = scenario.demography.ageing[scenario.strata.age_of] * eligible
    if (leaving := 1 - np.exp(-rates.max() * vaccine.after_days)) < 0.1:
        return []
    return [
        f"{leaving:.0%} of {scenario.ages[rates.argmax()]} age out of it within "
        f"{dotted(('vaccines', vaccine.name, 'second_dose', 'after_days'))}, and may miss their "
        "second dose, which goes to the group of the first. Widen that age, or write the second "
        "dose as a vaccine for the next age in a later round."
    ]


def _lost_by_second_dose(vaccine: Vaccine) -> list[str]:
    if vaccine.second is None:
        return []
    first, second = (
        {**dose.stages, "infection": dose.infection, "transmission": dose.transmission}
        for dose in (vaccine.first, vaccine.second)
    )
    return [name for name in first if first[name].any() and not np.any(second.get(name, 0))]
