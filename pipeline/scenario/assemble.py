"""From a document without table files to a Scenario, with every check that spans keys."""

import datetime
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from pipeline.model.measures import is_level
from pipeline.model.uncertain import Uncertain
from pipeline.plans.programme import BASELINES, BY_CASES, Programme
from pipeline.runtime.errors import Problem
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import dotted, listing, name_complaint, not_one_of, report
from pipeline.scenario.axes import Axes, at, find_axes, name_problems, size_problems
from pipeline.scenario.broadcast import Quantities, is_by_group
from pipeline.scenario.by_group import unknown_name
from pipeline.scenario.demography import read_demography
from pipeline.scenario.disease import Disease, mean_along, without_stages
from pipeline.scenario.economics import read_goal
from pipeline.scenario.editing import Document, contacts_by_region
from pipeline.scenario.estimates import with_edits_in_draws, with_levels_continued
from pipeline.scenario.fit import read_fit
from pipeline.scenario.history import read_history
from pipeline.scenario.measures import measures_of
from pipeline.scenario.own_model.model import read_own_model
from pipeline.scenario.own_model.sections import schema_of
from pipeline.scenario.programme import Targets, read_programme, stage_targets
from pipeline.scenario.regional_rules import read_recent_reports
from pipeline.scenario.risks import check_risks, contacts_of_groups
from pipeline.scenario.schema import YEARS
from pipeline.scenario.seeds import seeded
from pipeline.scenario.stages import REGION_KEYS, read_disease
from pipeline.scenario.toml_file import schema_faults
from pipeline.scenario.uncertainty import read_uncertainty


def assemble(
    document: Document,
    source: object,
    problems: list[Problem],
    unread: tuple[str, ...] = (),
) -> dict[str, Any]:
    """Raise all `problems` and the document's own, or return the scenario's fields.

    `unread` names the keys whose files had problems, about which nothing more is said.
    """
    document = with_levels_continued(document)
    axes = find_axes(document)
    if too_large := size_problems(document, axes):
        report(source, problems + too_large)
    faults = schema_faults(schema_of(document), _without_stage_keys(document, axes))
    excused = {*unread, *(dotted(fault.meant) for fault in faults if fault.meant)}
    read = Quantities(document, axes, [], {fault.path[0] for fault in faults}, excused)
    for fault in faults:
        if fault.missing:
            read.missing(fault.path)
        else:
            read.problems.append(fault.problem)
    read.problems += name_problems(axes)
    check_risks(read)
    uncertainty = read_uncertainty(document, axes, read.problems)
    _require(read, "vaccines", "doses_per_day", "add it, or give [supply] a table of deliveries")
    values: dict[str, Any] = {
        "days": read.number("days"),
        "period_days": read.number("period_days"),
        "contact_level": read.array("disease", "contact_level"),
        "transmissibility": read.each("variants", "variant", "transmissibility"),
        "cross_border": _cross_border(read, uncertainty),
    }
    of_disease, targets = _own_disease(read) if "sbml" in document else _stages_disease(read)
    values |= of_disease
    disease, programme = values["disease"], read_programme(read, targets)
    values |= _supply(read) | _goals(read) | {"history": read_history(read)}
    values["demography"] = read_demography(read)
    if "fit" in document and "fit" not in read.unsound:
        read_fit(document, axes, read.problems)
    recent = read_recent_reports(read, values["history"].until if values["history"] else 0)
    programme = replace(programme, recent_reports=recent)
    if isinstance(name := document.get("name"), str) and (complaint := name_complaint(name)):
        read.complain("name", f"{complaint}")
    if isinstance(start := document.get("start"), datetime.date) and start.year not in YEARS:
        read.complain("start", f"is {start}; its year must be {YEARS[0]} to {YEARS[-1]}.")
    report(source, problems + read.problems)
    if (followed := with_edits_in_draws(document, axes)) is not document:
        document, uncertainty = followed, read_uncertainty(followed, axes, [])
    values |= _in_brief(disease, programme, values["susceptible"])
    values |= {f"{axis}s": axes[axis] for axis in ("region", "age", "variant", "vaccine")}
    values |= {
        "name": document["name"],
        "note": " ".join(document.get("note", "").split()),
        "start": document.get("start"),
        "uncertainty": uncertainty,
        "programme": programme,
        "document": document,
    }
    _make_read_only([value for key, value in values.items() if key not in ("document", "sbml")])
    return values


def _stages_disease(read: Quantities) -> tuple[dict[str, Any], Targets]:
    _require(read, "regions", "susceptible", "add it")
    susceptible, contacts = read.each("regions", "region", "susceptible"), _contacts(read)
    disease = read_disease(read, contacts)
    _refuse_empty_groups(read, susceptible, disease)
    disease, susceptible = seeded(read, disease, susceptible)
    values = {"susceptible": susceptible, "contacts": contacts, "disease": disease}
    return values, stage_targets(disease)


def _own_disease(read: Quantities) -> tuple[dict[str, Any], Targets]:
    """The fields that describe stages are empty or NaN, and all people count as susceptible."""
    own, ages = read_own_model(read), len(read.axes["age"] or "1")
    disease = without_stages(len(read.axes["region"] or "1"), ages)
    values: dict[str, Any] = {"sbml": own, "disease": disease}
    if own is None:
        return values, Targets({}, (), ("", ""))
    values |= {"susceptible": own.population(ages), "contacts": np.full((1, ages, ages), np.nan)}
    _refuse_empty_groups(read, values["susceptible"], disease)
    protected = dict.fromkeys(own.mathematics.rates, "that reaction uses up none of the people.")
    of_people = dict.fromkeys(each.reaction for each in own.transitions if each.source)
    levels = [name[3:] for name in measures_of(read.document) if is_level(name)]
    return values, Targets({**protected, **of_people}, levels, ("reaction", "measure"))


def _without_stage_keys(document: Document, axes: Axes) -> Document:
    """A region's keys include the stages' names, which the schema cannot know."""
    own = set(axes["stage"] or ()) - set(REGION_KEYS)
    if not (own and axes["region"]):
        return document
    regions = {
        name: {k: v for k, v in entry.items() if k not in own} if isinstance(entry, dict) else entry
        for name, entry in document["regions"].items()
    }
    return document | {"regions": regions}


def _make_read_only(value: Any) -> None:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif is_dataclass(value) or isinstance(value, dict):
        _make_read_only(list((value if isinstance(value, dict) else vars(value)).values()))
    elif isinstance(value, list | tuple):
        for item in value:
            _make_read_only(item)


def _require(read: Quantities, section: str, key: str, advice: str) -> None:
    entries = read.document.get(section)
    for name, entry in entries.items() if isinstance(entries, dict) else ():
        # A vaccine with `supply_of` has no doses of its own.
        if isinstance(entry, dict) and entry.get(key) is None and "supply_of" not in entry:
            read.missing((section, name, key), advice)


def _refuse_empty_groups(read: Quantities, susceptible: np.ndarray, disease: Disease) -> None:
    """A risk may be absent from a region, but no whole age may."""
    ages = read.axes["whole age"] or ()
    people = susceptible + sum(each.sum(axis=2) for each in disease.initial.values())
    if read.axes["risk"] and read.axes["age"]:
        people = read.strata.by_age(people)
    for region, age in np.argwhere(people == 0):
        place = dotted(("regions", (read.axes["region"] or ())[region]))
        group = f" aged {ages[age]}" if len(ages) > 1 else ""
        read.complain(place, f"has no people{group}; every group needs some. Merge it.")


def _in_brief(disease: Disease, programme: Programme, people: np.ndarray) -> dict[str, Any]:
    """The fields that describe an S, E, I, R, D model whole, and any other in part."""
    nobody = np.zeros((*people.shape, len(disease.reinfection)))
    courses = [vaccine.last for vaccine in programme.vaccines]
    none = np.zeros_like(courses[0].infection)
    effects = {
        "infection_protection": [each.infection for each in courses],
        "death_protection": [each.stages.get("D", none) for each in courses],
        "transmission_reduction": [each.transmission for each in courses],
    }
    return {
        "recovered": disease.initial.get("R", nobody).sum(axis=2),
        "infectious": disease.initial.get("I", nobody),
        **disease.in_brief(),
        **{key: mean_along(np.array(values), -1) for key, values in effects.items()},
    }


def _supply(read: Quantities) -> dict[str, Any]:
    doses = read.each("vaccines", "vaccine", "doses_per_day")
    doses *= read.each("vaccines", "vaccine", "supply_scale")[:, None]
    strata, ages = read.strata, read.axes["age"] or ()
    eligible = []
    for vaccine in read.axes["vaccine"] or ():
        place = ("vaccines", vaccine, "eligible_ages")
        chosen = at(read.document, *place)
        if not (isinstance(chosen, list) and ages):
            chosen = ages
        elif not chosen:
            read.complain(place, f"is empty; name at least one of {listing(ages)}.")
        for age in chosen[:200]:
            if isinstance(age, str) and age not in strata.names:
                read.complain(place, f": {unknown_name(age, strata)}")
        eligible.append(strata.any_of(chosen))
    return {"doses_per_day": doses, "eligible": np.array(eligible, dtype=bool)}


def _goals(read: Quantities) -> dict[str, Any]:
    objective = read_goal(read, "objective")
    baseline = read.document.get("baseline", "pro-rata")
    strategies = read.document.get("strategies")
    named = [*BASELINES, BY_CASES, *(strategies if isinstance(strategies, dict) else ())]
    if isinstance(baseline, str) and baseline not in named:
        read.complain("baseline", not_one_of(baseline, named))
    weights = read.array("ages", "weights")
    weighted = [k for k in ("objective", "fairness") if read.document.get(k) == "weighted-deaths"]
    if not weighted:
        weights = np.ones_like(weights)
    elif at(read.document, "ages", "weights") is None or not weights.any():
        read.complain(
            weighted[0],
            'is "weighted-deaths", which needs ages.weights: what a death counts for '
            "at each age, such as the years of life lost, not all 0.",
        )
    return {
        "objective": objective,
        "baseline": baseline,
        "age_weights": weights,
        "floor": read.array("limits", "floor"),
        "capacity": read.array("limits", "capacity"),
    }


def _contacts(read: Quantities) -> np.ndarray:
    given, axes = at(read.document, "ages", "contacts"), read.axes
    groups = len(axes["age"] or "1")
    if given is None and len(axes["whole age"] or ()) > 1:
        read.missing(("ages", "contacts"), "give a list of rows or a table's path")
        return np.ones((1, groups, groups))
    by_region, matrices = contacts_by_region(given, axes), np.ones((1, 1, 1))
    if given is not None:
        matrices = read.array("ages", "contacts", outer="region" if by_region else None)
        matrices = matrices if by_region else matrices[None]
    if axes["risk"] != () and not axes["age"]:
        return np.full((1, 1, 1), np.nan)
    if axes["risk"] and not is_by_group(given, axes):
        matrices = contacts_of_groups(read, matrices)
    elif at(read.document, "risks", "contact_level") is not None:
        read.complain(
            "risks.contact_level",
            "has no place beside a matrix of contacts between groups, which is used as it is.",
        )
    if np.isnan(matrices).any():
        return matrices
    radii = np.abs(np.linalg.eigvals(matrices)).max(axis=1)
    silent = radii <= 1e-12 * matrices.max(axis=(1, 2))
    for index in np.flatnonzero(silent).tolist():
        place = dotted(("ages", "contacts", *_region(axes, index, by_region)))
        read.complain(place, "has spectral radius 0, so no infection could spread.")
    return matrices / np.where(silent, 1, radii)[:, None, None]


def _region(axes: Axes, index: int, by_region: bool) -> tuple[str, ...]:
    return (axes["region"] or ())[index : index + 1] if by_region else ()


def _cross_border(read: Quantities, uncertainty: tuple[Uncertain, ...]) -> float | np.ndarray:
    given = at(read.document, "mixing", "cross_border")
    values = read.array("mixing", "cross_border")
    # Samples of one entry are matrices, and must have the same parameters as the scenario.
    paths = (split_key(value.key) for value in uncertainty)
    sampled = any(path[0] == "mixing" and len(path) > 2 for path in paths)
    return values if sampled or isinstance(given, list | dict) else float(values[0, 0])
