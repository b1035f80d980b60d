"""Is this file valid, and what does it describe?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from pipeline.papers.reach.scenario import describe_reach, is_reach_scenario, load_reach_scenario
from pipeline.plans.strategies import leaves_others_out, which_regions, which_vaccines
from pipeline.plans.supply import periods_kept
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.runtime.progress import log
from pipeline.sbml.read.source import is_model_file
from pipeline.scenario.disease import Stage
from pipeline.scenario.fit import fitted_to, settings_of
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.other_kinds import is_petab_file
from pipeline.scenario.own_model.summary import roles_in_words
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.values import check_draws
from pipeline.scenario.yearly import people_in_words, rounds_in_words
from pipeline.tables.dates import date_of
from pipeline.tables.notes import collected


@dataclass(frozen=True)
class Checked:
    """A valid file's kind, and lines that say what was understood of it.

    The `summary` ends with what `tables` holds by name: how each table was read.
    """

    kind: Literal["epidemic", "reach", "sbml", "petab"]
    summary: list[str]
    tables: dict[str, list[str]] = field(default_factory=dict)


def check(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Checked:
    """Check a scenario, SBML file or archive without running it. InputError lists all problems.

    Args:
        source: Whatever `load_scenario` takes, or the path of an SBML file, an archive or a
            PEtab problem.
        overrides: Values by dotted key, or an SBML model's parameters by id.

    Example:
        lines = check("eu27").summary
    """
    if not isinstance(source, Scenario | Mapping) and is_model_file(source):
        from pipeline.studies.sbml.check import check_sbml

        return Checked("sbml", check_sbml(source, overrides))
    if not isinstance(source, Scenario | Mapping) and is_petab_file(source):
        from pipeline.studies.sbml.check import check_petab

        return Checked("petab", check_petab(source, overrides))
    if not isinstance(source, Scenario) and is_reach_scenario(source):
        return Checked("reach", describe_reach(load_reach_scenario(source, overrides)))
    with collected() as notes:
        scenario = load_scenario(source, overrides)
        if "data" in scenario.document.get("fit", {}):
            _read_reports(scenario)
    check_draws(scenario)
    if scenario.programme.coverage or (scenario.programme.budget and scenario.floor.any()):
        from pipeline.search.dose_rows import check_rows

        check_rows(scenario)
    elif np.isfinite(scenario.capacity).any():
        from pipeline.plans.limits import check_limits

        check_limits(scenario)
    tables: dict[str, list[str]] = {}
    for note in notes:
        tables.setdefault(note.table, []).append(note.text)
    read = [
        line
        for name, texts in tables.items()
        for line in (f"Table {name}:", *(f"  {t}" for t in texts))
    ]
    return Checked("epidemic", describe(scenario) + read, tables)


def _read_reports(scenario: Scenario) -> None:
    """Loading leaves them to a fit, but their problems and notes belong here too."""
    from pipeline.scenario.reports import linked_reports, load_reports

    try:
        if sources := linked_reports(scenario):
            load_reports(scenario, settings_of(scenario).series, sources, scenario.days)
    except InputError as error:
        if not fitted_to(scenario):
            raise
        log.warning("The scenario is fitted already, but another fit would fail. %s", error)


def describe(scenario: Scenario) -> list[str]:
    """The totals by which a planner can tell that the files were read as meant."""
    return [line for part in (_people, _disease, _programme, _problem) for line in part(scenario)]


def _range(values: np.ndarray, form: str = ".3g") -> str:
    low, high = format(np.min(values), form), format(np.max(values), form)
    return low if low == high else f"{low} to {high}"


def _share(values: np.ndarray) -> str:
    return f"{_range(100 * values)}%"


def _people(s: Scenario) -> Iterator[str]:
    yield f"Regions ({len(s.regions)}): {listing(s.regions)}"
    if s.strata.has_ages:
        yield f"Ages ({len(s.strata.ages)}): {listing(s.strata.ages)}"
    yield from (f"{title}: {text}" for title, text in people_in_words(s).items())
    if s.sbml:
        by_region = zip(s.regions, s.population.sum(axis=1), strict=True)
        yield f"People: {listing(f'{people:,.0f} in {region}' for region, people in by_region)}"
        return
    others = "".join(
        f", {people.sum():,.0f} {'exposed' if stage == 'E' else f'in {stage}'}"
        for stage, people in s.disease.initial.items()
        if stage not in ("I", "R") and people.any()
    )
    yield (
        f"People: {s.population.sum():,.0f}, of whom {s.infectious.sum():,.0f} infectious{others} "
        f"and {s.recovered.sum():,.0f} recovered"
    )


def _disease(s: Scenario) -> Iterator[str]:
    if s.sbml:
        roles = roles_in_words(s.sbml, s.document)
        yield from (f"{title}: {text}" for title, text in roles.items())
        return
    disease, variants = s.disease, []
    for k, name in enumerate(s.variants):
        facts = [f"R0 {_range(disease.r0 * s.transmissibility[k])}"]
        if disease.reinfection[k]:
            facts.append(f"reinfection {_share(disease.reinfection[k])}")
        if imports := disease.imports[k].sum():
            facts.append(
                f"{imports:.3g} imports a day from {date_of(s.start, disease.from_day[k])}"
            )
        variants.append(f"{name} ({'; '.join(facts)})")
    yield f"Variants: {', '.join(variants)}"
    if not disease.preset:
        yield from map(_stage, disease.stages.values())
    fatality = disease.chance_of_death()[..., 0]
    yield f"Infections that end in death, without vaccine: {_share(fatality)}"


def _stage(stage: Stage) -> str:
    steps = f" in {stage.steps} steps" if stage.steps > 1 else ""
    facts = [f"{stage.days:g} days{steps}" if stage.exits else "never left"]
    if stage.infectiousness:
        facts.append(f"infectiousness {stage.infectiousness:g}")
    if not stage.vaccinate:
        facts.append("not vaccinated")
    if stage.exits:
        shares = "".join(f"{name} ({_share(share)}) or " for name, share in stage.shares.items())
        facts.append(f"then {shares}{stage.rest}")
    return f"Stage {stage.name}: {', '.join(facts)}"


def _programme(s: Scenario) -> Iterator[str]:
    programme, delivered = s.programme, s.doses_per_day @ np.diff(s.boundaries)
    for at, (vaccine, eligible) in enumerate(zip(programme.vaccines, s.eligible, strict=True)):
        facts = list(_of_stock(s, at, delivered[at]))
        if not eligible.all():
            names = listing(s.strata.in_brief(np.flatnonzero(eligible)))
            facts.append(f"for {names}" if s.strata.risks else f"for ages {names}")
        if vaccine.second:
            facts.append(f"a second dose after {vaccine.after_days:g} days")
        if vaccine.onset_days:
            facts.append(f"working {vaccine.onset_days:g} days after a dose")
        if (vaccine.take < 1).any():
            facts.append(f"taking in {_share(vaccine.take)}")
        if np.isfinite(vaccine.waning_days):
            facts.append(f"waning after {vaccine.waning_days:g} days")
        if vaccinated := (vaccine.vaccinated * s.population).sum():
            facts.append(f"{vaccinated:,.0f} people vaccinated on day 0")
        yield f"Vaccine {vaccine.name}: {', '.join(facts)}"
    if programme.stops_at_willing:
        yield (
            f"Programme: {s.willing.sum():,.0f} willing people "
            f"(uptake {_share(programme.uptake)}); "
            f"doses left over are {'stored' if programme.storage else 'lost'}"
        )
    yield from (f"{title}: {text}" for title, text in rounds_in_words(s).items())
    for name, tiers in programme.strategies.items():
        # "65+ and high" could be read as those who are both.
        joint = " together with " if s.strata.risks else " and "
        order = [joint.join(s.strata.in_brief(tier)) for tier in tiers]
        if leaves_others_out(s, name):
            order[-1] += ", and nobody else"
        elif sum(map(len, tiers)) < len(s.ages):
            order.append("the rest" if tiers else "everyone at once")
        regions = f"; {words}" if (words := which_regions(s, name)) else ""
        yield f"Strategy {name}: {', then '.join(order)}{which_vaccines(s, name)}{regions}"
    if limit := programme.campaigns:
        at_once = (
            f", and at most {limit.at_once:g} in a period" if np.isfinite(limit.at_once) else ""
        )
        yield f"Campaigns: each for at least {limit.coverage:.0%} of a region's willing{at_once}"
    if history := s.history:
        given = history.between(np.array([0, history.until])).sum()
        ahead = f"plans begin then, with {s.supply.sum():,.0f} doses still to arrive"
        yield (
            f"History: {given:,.0f} first doses before {date_of(s.start, history.until)}; "
            + (ahead if history.until < s.days else "nothing is left to plan")
        )


def _of_stock(s: Scenario, vaccine: int, delivered: float) -> Iterator[str]:
    stock = next(each for each in s.programme.stocks if vaccine in each.vaccines)
    if stock.owner != vaccine:
        yield f"from the supply of {s.vaccines[stock.owner]}"
    else:
        yield f"{delivered:,.0f} doses"
        if stock.wastage:
            yield f"{stock.wastage:.0%} wasted"
        if np.isfinite(stock.shelf_life_days):
            yield f"keeping for {periods_kept(s, stock) * s.period_days:g} days after their period"
        if np.isfinite(stock.expires):
            yield f"expiring on {date_of(s.start, stock.expires)}"
    if cost := s.programme.dose_costs[vaccine]:
        yield f"costing {cost:,.2f} for each dose given"


def _of_money(s: Scenario) -> Iterator[str]:
    programme = s.programme
    if economics := programme.economics:
        facts = [f"discount {economics.discount:.1%} a year"]
        if economics.per_qaly:
            facts.append(f"{economics.per_qaly:,.0f} for a {economics.health[:-1].upper()}")
        for title, values in (("costs", economics.cost), (economics.health, economics.qalys)):
            facts += [f"{title} on {listing(values)}"] if values else []
        currency = f" in {economics.currency}" if economics.currency else ""
        yield f"Economics{currency}: {'; '.join(facts)}"
    if programme.budget:
        by_round = ", by round" if len(programme.budget) > 1 else ""
        yield f"Budget: {'; '.join(f'{each:,.0f}' for each in programme.budget)}{by_round}"
    for name, part in programme.coverage.items():
        when = programme.coverage_by_day
        by_day = f", by day {when:g} of each round" if np.isfinite(when) else ""
        yield f"Coverage of {name}: at least {_share(part)} of the willing{by_day}"


def _problem(s: Scenario) -> Iterator[str]:
    dates = f" ({s.start} to {s.date_of(np.ceil(s.days) - 1)})" if s.start else ""
    size = np.count_nonzero(np.diff(s.plan_edges)) * len(s.vaccines) * s.population.size
    numbers = "numbers of first doses" if not s.programme.sends_all_supply else "shares"
    plan = f"; a plan has {size:,} {numbers}" if size else ""
    yield f"Time: {s.days:g} days{dates} in periods of {s.period_days:g}{plan}"
    yield f"Objective: {s.objective}; baseline: {s.baseline}"
    if s.programme.fairness != "deaths":
        yield f"Regions are compared on: {s.programme.fairness}"
    yield from _of_money(s)
    limits = {
        "floor": s.floor > 0,
        "capacity": np.isfinite(s.capacity).any(axis=1),
        "limit on change": np.isfinite(s.programme.change),
    } | {
        f"limit on people in {stage}": np.isfinite(most)
        for stage, most in s.programme.occupancy.items()
    }
    for limit, held in limits.items():
        if held.any():
            yield f"Regions with a {limit}: {held.sum()}"
    if reports := fitted_to(s):
        yield f"Fitted to {reports}"
    if s.uncertainty:
        yield f"Uncertain: {listing(value.key for value in s.uncertainty)}"
    if s.note:
        yield f"Note: {s.note}"
