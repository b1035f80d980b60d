"""The `[fit]` table: which reports stand for which measures, and what to estimate from them."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.fitting.settings import (
    CONTACT_LEVEL,
    FitSettings,
    Series,
    is_reported_share,
    is_share_of_groups,
)
from pipeline.model.uncertain import Uncertain
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath, split_key
from pipeline.runtime.messages import Bounds, dotted, keyed, not_one_of, show
from pipeline.runtime.wording import joined
from pipeline.scenario.axes import Axes, at, find_axes, is_number, strata_of
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.editing import Document
from pipeline.scenario.measures import full_name, measures_of
from pipeline.scenario.uncertainty import overlaps, variable_bounds

if TYPE_CHECKING:
    from pipeline.scenario.scenario import Scenario

MAX_VARIED = 200
# Above 1, reports count more than the model does, such as deaths with, but not of, the disease.
REPORTED = Bounds(0, 10, strict=True)
_SERIES_NUMBERS = {"drift": Bounds(0, 2), "delay_days": Bounds(0, 365)}
_RESPONSE_NUMBERS = {
    "strength": Bounds(0, 5),
    "floor": Bounds(0, 1e6, strict=True),
    "reversion": Bounds(0, 1),
}


def read_fit(document: Document, axes: Axes, problems: list[Problem]) -> FitSettings:
    """The table's settings. Its keys and plain values are the schema's to check."""
    table = document.get("fit", {})
    if None in axes.values():
        return FitSettings()
    if not isinstance(table.get("data", ""), str | list):
        problems.append(
            keyed("fit.data", f"is {show(table['data'])}; it must be the path of a table.")
        )
    given = table.get("series", {"deaths": "deaths"})
    series = [_series(document, name, entry, axes, problems) for name, entry in given.items()]
    estimate = table.get("estimate", _usual_estimates(document))
    if "sbml" in document and estimate:
        problems.append(
            keyed(
                "fit.estimate",
                f"has {joined(estimate)}, which an SBML model does not have. Name its "
                'values in fit.vary, as in { "sbml.set.beta" = [0.1, 1] }.',
            )
        )
    known, varied = tuple(filter(None, series)), _varied(document, axes, problems)
    _check_shares(known, varied, axes, problems)
    return FitSettings(
        known,
        tuple(estimate),
        varied,
        table.get("dispersion"),
        table.get("drift"),
        _response(document, estimate, problems),
    )


def _usual_estimates(document: Document) -> tuple[str, ...]:
    return () if "sbml" in document else FitSettings.estimate


def settings_of(scenario: Scenario) -> FitSettings:
    """Those of its `[fit]` table, or the defaults."""
    document = dict(scenario.document)
    return read_fit(document, find_axes(document), [])


def fitted_to(scenario: Scenario) -> str | None:
    """Words such as "reported deaths up to 2021-05-23", if a fit wrote this scenario."""
    result = at(dict(scenario.document), "fit", "result")
    if not result:
        return None
    last = result["until"]
    when = str(last) if isinstance(last, datetime.date) else f"day {last:g}"
    return f"reported {joined(result['series'])} up to {when}"


def fit_warnings(scenario: Scenario) -> list[str]:
    """Those of the fit that wrote this scenario."""
    return list(at(dict(scenario.document), "fit", "result", "warnings") or ())


def _series(
    document: Document, name: str, entry: Any, axes: Axes, problems: list[Problem]
) -> Series | None:
    place = ("fit", "series", name)
    entry = {"measure": entry} if isinstance(entry, str) else entry
    if not (isinstance(entry, dict) and isinstance(entry.get("measure"), str)):
        problems.append(
            keyed(
                place,
                'must be a measure such as "deaths", or a table such as '
                '{ measure = "infections", reported = 0.25 }.',
            )
        )
        return None
    numbers = _numbers(entry, _SERIES_NUMBERS, ["measure", "reported", "complete"], place, problems)
    measure, complete = _measure(document, entry["measure"], place, problems), entry.get("complete")
    if complete is not None and not (
        isinstance(complete, list) and all(is_number(each) and 0 < each <= 1 for each in complete)
    ):
        cause = (
            "it must list shares above 0 and up to 1, from the last week back, as in [0.6, 0.9]."
        )
        problems.append(keyed((*place, "complete"), f"is {show(complete)}; {cause}"))
        complete = None
    read = Quantities({}, axes, problems)
    reported, by_group = entry.get("reported", 1.0), []
    if _is_by_group(reported, axes):
        by_group, reported = read.by_group(reported, REPORTED, (*place, "reported")), 1.0
    shares = read.by_region(reported, REPORTED, (*place, "reported"))
    late = None if complete is None else tuple(complete)
    return Series(name, measure, tuple(shares), complete=late, by_group=tuple(by_group), **numbers)


def _is_by_group(reported: Any, axes: Axes) -> bool:
    """A list that is as long as both the regions and the ages is by region."""
    regions, strata = axes["region"] or (), strata_of(axes)
    if isinstance(reported, dict):
        return reported.keys().isdisjoint(regions) and not reported.keys().isdisjoint(strata.names)
    return isinstance(reported, list) and len(regions) != len(reported) == len(strata.ages)


def _check_shares(
    series: Sequence[Series], vary: Sequence[Uncertain], axes: Axes, problems: list[Problem]
) -> None:
    """A share reported is by region or by group, and each group has one."""
    regions, strata = axes["region"] or (), strata_of(axes)
    for each in series:
        paths = [split_key(varied.key) for varied in vary]
        paths = [path for path in paths if is_reported_share(path) and path[2] == each.name]
        masks = [strata.covering(path[4]) for path in paths if is_share_of_groups(path, regions)]
        place = ("fit", "series", each.name, "reported")
        by_region = len(set(each.reported)) > 1 or len(paths) > len(masks) or each.drift
        if by_region and (masks or each.by_group):
            cause = (
                "is by age or risk, so it cannot also drift, or be by region, or vary as a whole."
            )
            problems.append(keyed(place, cause))
        elif masks and (twice := np.flatnonzero(np.sum(masks, axis=0) > 1)).size:
            cause = f"is varied twice for {strata.labels[twice[0]]} in fit.vary; keep one."
            problems.append(keyed(place, cause))


def _response(
    document: Document, estimate: Sequence[str], problems: list[Problem]
) -> dict[str, Any] | None:
    """The keys that are given, or None for a plain walk."""
    place = ("fit", "response")
    given = at(document, *place)
    if given is None or isinstance(given, bool):
        return None if given is False else {}
    if not isinstance(given, dict):
        cause = "it must be false, or a table such as { strength = 0.45 }."
        problems.append(keyed(place, f"is {show(given)}; {cause}"))
        return None
    if "sbml" in document and CONTACT_LEVEL not in estimate:
        problems.append(keyed(place, "moves contact levels, which an SBML model does not have."))
    found: dict[str, Any] = _numbers(given, _RESPONSE_NUMBERS, ["measure"], place, problems)
    if "measure" in given:
        named = at(document, "fit", "series", str(given["measure"])) or given["measure"]
        measure = named.get("measure") if isinstance(named, dict) else named
        found["measure"] = _measure(document, str(measure), place, problems)
    return found


def _measure(document: Document, name: str, place: KeyPath, problems: list[Problem]) -> str:
    known = [each for each in measures_of(document) if each != "weighted-deaths"]
    if (measure := full_name(name, document)) not in known:
        problems.append(keyed(place, f": measure {not_one_of(measure, known)}"))
    return measure


def _numbers(
    table: dict[str, Any],
    bounds: dict[str, Bounds],
    other_keys: list[str],
    place: KeyPath,
    problems: list[Problem],
) -> dict[str, Any]:
    """Those that the table gives, once all its keys have been checked."""
    found = {}
    for key, value in table.items():
        if key not in bounds and key not in other_keys:
            problems.append(keyed(place, f": key {not_one_of(key, [*other_keys, *bounds])}"))
        elif key in bounds and is_number(value) and bounds[key].holds(value):
            found[key] = float(value)
        elif key in bounds:
            cause = bounds[key].complaint(value) if is_number(value) else "it must be a number."
            problems.append(keyed((*place, key), f"is {show(value)}; {cause}"))
    return found


def varied_keys(document: Document) -> list[str]:
    return [key for key, _ in _flatten(at(document, "fit", "vary") or {}, ())]


def _varied(document: Document, axes: Axes, problems: list[Problem]) -> tuple[Uncertain, ...]:
    entries = list(_flatten(at(document, "fit", "vary") or {}, ()))
    if len(entries) > MAX_VARIED:
        problems.append(keyed("fit.vary", f"has {len(entries):,} keys; the limit is {MAX_VARIED}."))
        return ()
    found: dict[KeyPath, Uncertain] = {}
    for key, ends in entries:
        try:
            path = split_key(key)
            bounds = _bounds(document, path, axes)
            if not (isinstance(ends, list) and len(ends) == 2 and all(map(is_number, ends))):
                raise InputError("give its range, as [low, high].")
            for end in ends:
                # A range may begin at a bound that the value itself cannot take.
                if not (bounds.holds(end) or end == bounds.low):
                    raise InputError(f"the value cannot be {show(end)}; {bounds.complaint(end)}")
            if ends[0] >= ends[1]:
                raise InputError("low must be below high.")
            for other in (each.key for earlier, each in found.items() if overlaps(path, earlier)):
                raise InputError(f"it sets the same value as {show(other)}; keep one.")
            found[path] = Uncertain(dotted(path), "uniform", (float(ends[0]), float(ends[1])))
        except InputError as error:
            problems.append(
                Problem("", f"fit.vary.{show(key)}: {error}", dotted(("fit", "vary", key)))
            )
    return tuple(found.values())


def _bounds(document: Document, path: KeyPath, axes: Axes) -> Bounds:
    if not is_reported_share(path) or path[5:]:
        return variable_bounds(document, path, axes)
    names = list(at(document, "fit", "series") or ["deaths"])
    if path[2] not in names:
        raise InputError(f"series {not_one_of(path[2], names)}")
    regions, strata = axes["region"] or (), strata_of(axes)
    if path[4:] and path[4] not in regions and not strata.covering(path[4]).any():
        ages = strata.names if len(strata.labels) > 1 else ()
        kind = "region or age" if ages else "region"
        raise InputError(f"{kind} {not_one_of(path[4], [*regions, *ages])}")
    return REPORTED


def _flatten(table: dict[str, Any], above: KeyPath) -> Iterator[tuple[str, Any]]:
    """A dotted key written without quotation marks arrives as nested tables."""
    for key, entry in table.items():
        if isinstance(entry, dict) and entry and not entry.keys() & {"uniform", "normal"}:
            yield from _flatten(entry, (*above, key))
        else:
            yield dotted((*above, key)) if above else key, entry
