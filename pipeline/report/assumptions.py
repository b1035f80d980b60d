"""The scenario's values, as the report states them. Nothing is said that it does not declare."""

from collections.abc import Iterable, Iterator

import numpy as np

from pipeline.model.uncertain import Uncertain
from pipeline.plans.ledger import still_willing
from pipeline.plans.programme import BY_CASES, Protection, Vaccine
from pipeline.plans.strategies import leaves_others_out, which_regions, which_vaccines
from pipeline.plans.timetable import given_before
from pipeline.report.values import MOST_LISTED, by_name, in_digits, span
from pipeline.report.yearly import money_rows, years_rows
from pipeline.results.outcomes import context_of
from pipeline.runtime.display import Table
from pipeline.runtime.wording import amount, capital, count, joined, on_day
from pipeline.scenario.fit import fitted_to
from pipeline.scenario.own_model.summary import roles_in_words
from pipeline.scenario.scenario import Scenario


def assumption_tables(scenario: Scenario) -> list[Table]:
    s = scenario
    tables = [_prose("Scenario", _general(s)), _prose("Disease", _disease(s))]
    if not s.disease.preset:
        tables.append(_stages(s))
    tables += [_prose("Programme", _programme(s)), _vaccines(s), _regions(s)]
    tables.append(_prose("Years and risks", years_rows(s)))
    if s.programme.economics:
        tables.append(_prose("Money", money_rows(s)))
    joint = [each for each in s.uncertainty if each.draws is not None]
    listed = [each for each in s.uncertainty if each.draws is None or len(joint) <= MOST_LISTED]
    rows = [(each.key, capital(distribution(each))) for each in listed]
    if len(joint) > MOST_LISTED:
        rows.append((amount(len(joint), "value"), "Taken together from a table of joint draws"))
    tables.append(Table("Uncertain values", ["Key", "Is"], rows, (), len(rows) > 8, prose=True))
    return [table for table in tables if table.rows]


def distribution(uncertain: Uncertain) -> str:
    a, b = uncertain.arguments
    if uncertain.distribution == "uniform":
        return f"uniform from {a:g} to {b:g}"
    if uncertain.distribution == "normal":
        return f"normal with mean {a:g} and standard deviation {b:g}"
    return f"between {a:.4g} and {b:.4g} in 90% of the joint draws"


def _order(scenario: Scenario, name: str) -> str:
    """Whom a region serves first under a strategy or a built-in baseline."""
    if name == BY_CASES and name not in scenario.programme.strategies:
        name = scenario.baseline
    tiers = scenario.programme.strategies.get(name)
    if tiers is None and name == "oldest-first" and len(scenario.ages) > 1:
        return "the oldest first"
    vaccines = which_vaccines(scenario, name)
    if not tiers:
        return f"all ages at once{vaccines}"
    steps = [_groups(scenario, tier) for tier in tiers]
    rest = sum(map(len, tiers)) < len(scenario.ages)
    if leaves_others_out(scenario, name):
        return f"{', then '.join(steps)}, and nobody else{vaccines}"
    return ", then ".join([*steps, "everyone else"] if rest else steps) + vaccines


def _groups(scenario: Scenario, groups: Iterable[int]) -> str:
    names = joined(scenario.strata.in_brief(groups), MOST_LISTED)
    return names if scenario.strata.risks else f"ages {names}"


def how_it_shares(scenario: Scenario, rule: str) -> str:
    """A rule's sharing among regions and ages; nothing where there is one group."""
    by_need = rule not in scenario.programme.strategies
    by_need &= not np.allclose(still_willing(scenario), scenario.population)
    basis = "their people who wait for a vaccine" if by_need else "their population"
    among = f"doses go to regions in proportion to {basis}" if len(scenario.regions) > 1 else ""
    among = which_regions(scenario, rule) or among
    if len(scenario.ages) == 1:
        return among
    return f"{among + ', and each' if among else 'it'} serves {_order(scenario, rule)}"


def _prose(caption: str, rows: dict[str, object]) -> Table:
    stated = [(name, str(value)) for name, value in rows.items() if value]
    return Table(caption, ["Assumption", "Value"], stated, prose=True)


def _general(s: Scenario) -> dict[str, object]:
    dates = f"{on_day(0, s.start)} to {s.last_day}: " if s.start else ""
    periods = f"{amount(s.periods, 'period')} of up to {s.period_days:g}"
    given = given_before(s, np.array([0, s.plan_start])).sum()
    return {
        "Horizon": f"{dates}{s.days:g} days, in {periods}",
        "Population": f"{count(s.population.sum())} in {amount(len(s.regions), 'region')}",
        "Age groups": s.strata.has_ages
        and joined(s.strata.ages, MOST_LISTED) + ("" if s.sbml else ", mixing by a contact matrix"),
        "History": s.history
        and f"{amount(given, 'first dose')} given before {on_day(s.plan_start, s.start)}, when "
        f"plans begin. Outcomes count {context_of(s).span}",
        "Fitted to": capital(fitted_to(s) or ""),
        "Baseline": context_of(s).baseline,
        "Minimised": capital(context_of(s).noun()),
        "Weight of a death": s.objective == "weighted-deaths" and by_name(s.age_weights, s.ages),
    }


def _disease(s: Scenario) -> dict[str, object]:
    disease, size = s.disease, len(s.regions)
    between = np.broadcast_to(s.cross_border, (size, size))[~np.eye(size, dtype=bool)]
    if s.sbml:
        return {
            **roles_in_words(s.sbml, s.document),
            "Cross-border mixing": s.sbml.copies > 1 and span(between),
        }
    rate, r0 = (
        by_name(disease.transmission_rate, s.regions),
        by_name(disease.r0.round(2), s.regions),
    )
    rows: dict[str, object] = {"R₀": r0}
    if disease.preset:
        rows = {
            "Transmission rate": f"{rate} a day (R₀ {r0})" if s.recovery_rate else f"{rate} a day",
            "Recovery rate": f"{s.recovery_rate:.4g} a day",
            "Latent stage": f"{s.latent_days:g} days" if s.latent_days else "None",
        }
    fatality = 100 * disease.chance_of_death()[..., 0]
    waning = [name for name, stage in disease.stages.items() if "S" in stage.exits]
    return rows | {
        "Infections that end in death, unvaccinated": by_name(
            fatality, s.regions, s.ages, unit="%"
        ),
        "Susceptibility": (disease.susceptibility != 1).any()
        and by_name(disease.susceptibility, s.ages),
        "Transmissibility": by_name(s.transmissibility, s.variants),
        "Immunity after infection": f"People return from {joined(waning)} to being susceptible"
        if waning
        else "Does not wane",
        "Risk of infection when recovered, relative": disease.reinfection.any()
        and by_name(disease.reinfection, s.variants),
        "Imported exposures": "; ".join(_imports(s)),
        "Contact level (1 is normal life)": span(s.contact_level),
        "Cross-border mixing": size > 1 and span(between),
    }


def _imports(s: Scenario) -> Iterator[str]:
    for name, rates, day in zip(s.variants, s.disease.imports, s.disease.from_day, strict=True):
        if rates.any():
            into = joined([region for region, rate in zip(s.regions, rates, strict=True) if rate])
            yield f"{name}: {in_digits(rates.sum())} a day into {into}, from {on_day(day, s.start)}"


def _stages(s: Scenario) -> Table:
    rows = []
    for name, stage in s.disease.stages.items():
        shares = stage.shares.items()
        exits = [
            f"{to} ({by_name(100 * part, s.regions, s.ages, unit='%')})" for to, part in shares
        ]
        exits += [f"{'otherwise ' if exits else ''}{stage.rest}"] if stage.rest else []
        stay = f"{stage.days:g}, in {stage.steps} steps" if stage.steps > 1 else f"{stage.days:g}"
        stay = stay if np.isfinite(stage.days) else "Never left"
        dosed = "Yes" if stage.vaccinate else "No"
        rows.append([name, stay, f"{stage.infectiousness:g}", dosed, ", ".join(exits)])
    caption = f"Stages; infection leads from S (susceptible) to {s.disease.first}, and D is death"
    header = ["Stage", "Mean days", "Infectiousness", "Given doses", "Leads to"]
    return Table(caption, header, rows, prose=True)


def _programme(s: Scenario) -> dict[str, object]:
    programme = s.programme

    def limit(values: np.ndarray, unit: str, words: str) -> object:
        held = np.isfinite(values).reshape(len(s.regions), -1).any(axis=1)
        if held.all() and values.ndim == 1:
            return f"{by_name(values, s.regions, unit=unit)} {words}"
        regions = amount(held.sum(), "region")
        return held.any() and f"{span(values[np.isfinite(values)], unit)} {words}, in {regions}"

    floor = (
        "the first doses that the baseline gives a region, so far"
        if programme.stops_at_willing
        else ""
    )
    return {
        "People who accept a vaccine": by_name(100 * programme.uptake, s.regions, s.ages, unit="%"),
        "Doses left over": "Are stored" if programme.storage else "Are lost",
        **{
            f"Strategy {name}": capital(
                how_it_shares(s, name) if name in programme.rankings else _order(s, name)
            )
            for name in programme.strategies
        },
        "Floor": s.floor.any()
        and f"{span(100 * s.floor, '%')} of {floor or 'each region’s population share'}",
        "Capacity": limit(s.capacity, "", "doses a day"),
        "Change between periods, at most": limit(
            100 * programme.change, "%", "of a region's share of the mean supply"
        ),
        **{f"Limit in {n}": limit(most, "", "people") for n, most in programme.occupancy.items()},
    }


def _vaccines(s: Scenario) -> Table:
    """A row for each dose of each vaccine."""
    vaccines = s.programme.vaccines
    doses = [dose for vaccine in vaccines for dose in (vaccine.first, vaccine.second) if dose]
    targets = [*s.sbml.mathematics.rates, "D"] if s.sbml else s.disease.names
    stages = [name for name in targets if any(name in dose.stages for dose in doses)]

    def effects(dose: Protection) -> list[str]:
        stopped = (dose.stages.get(stage, np.zeros_like(dose.infection)) for stage in stages)
        parts = dose.infection, *stopped, dose.transmission
        return [by_name(100 * part, s.variants, s.ages, unit="%") for part in parts]

    rows, can_fail = [], any((vaccine.take < 1).any() for vaccine in vaccines)
    for at, vaccine in enumerate(vaccines):
        name = f"{vaccine.name}, first dose" if vaccine.second else vaccine.name
        terms = capital("; ".join(_terms(s, vaccine, s.eligible[at])))
        take = [by_name(100 * vaccine.take, s.ages, unit="%")] if can_fail else []
        own = [""] if can_fail and vaccine.second else take
        rows.append([name, count(s.supply[at].sum()), *effects(vaccine.first), *own, terms])
        if vaccine.second:
            after = f"{vaccine.after_days:g} days after the first"
            rows.append(
                [f"{vaccine.name}, second dose", "", *effects(vaccine.second), *take, after]
            )
    death = "Stops death if infected" if s.disease.preset else "Cuts the share who go to D"
    cuts = [death if stage == "D" else f"Cuts the share who go to {stage}" for stage in stages]
    if s.sbml:
        cuts = ["Cuts the rate of " + ("death" if id == "D" else id) for id in stages]
    header = ["Vaccine", "Doses", "Stops infection", *cuts, "Cuts transmission"]
    header += ["People in whom it works", "Terms"] if can_fail else ["Terms"]
    return Table("Vaccines", header, rows, prose=True)


def _terms(s: Scenario, vaccine: Vaccine, eligible: np.ndarray) -> Iterator[str]:
    if not vaccine.second:
        yield "one dose"
    if not eligible.all():
        yield f"for {_groups(s, np.flatnonzero(eligible).tolist())}"
    yield f"works after {vaccine.onset_days:g} days" if vaccine.onset_days else "works at once"
    lasts = np.isinf(vaccine.waning_days)
    yield "does not wane" if lasts else f"wanes after {vaccine.waning_days:g} days on average"
    if vaccine.vaccinated.any():
        yield f"{count((vaccine.vaccinated * s.population).sum())} people had it before day 0"


def _regions(s: Scenario) -> Table:
    columns = {"People": s.population.sum(axis=1)}
    for stage, people in s.disease.initial.items():
        title = {"I": "Infectious", "R": "Recovered", "E": "Exposed"}.get(stage, f"In {stage}")
        if stage in s.disease.infected:
            each = zip(s.variants, people.sum(axis=1).T, strict=True)
            columns |= {f"{title}: {variant}": cases for variant, cases in each if cases.any()}
        elif people.any():
            columns[title] = people.sum(axis=(1, 2))
    cells = zip(s.regions, *columns.values(), strict=True)
    rows = [[name, *map(in_digits, row)] for name, *row in cells]
    return Table(f"Regions on {on_day(0, s.start)}", ["Region", *columns], rows, (), len(rows) > 8)
