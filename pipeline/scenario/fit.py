"""The `[fit]` table: which reports stand for which measures, and what to estimate from them."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pipeline.fitting.settings import DRIFT, FitSettings, Series, is_reported_share
from pipeline.model.uncertain import Uncertain
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath, split_key
from pipeline.runtime.messages import Bounds, dotted, keyed, not_one_of, show
from pipeline.runtime.wording import joined
from pipeline.scenario.axes import Axes, at, find_axes, is_number
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.editing import Document
from pipeline.scenario.measures import full_name, measures_of
from pipeline.scenario.uncertainty import overlaps, variable_bounds

if TYPE_CHECKING:
    from pipeline.scenario.scenario import Scenario

MAX_VARIED = 200
# Above 1, reports count more than the model does, such as deaths with, but not of, the disease.
REPORTED = Bounds(0, 10, strict=True)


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
    return FitSettings(
        tuple(filter(None, series)),
        tuple(estimate),
        _varied(document, axes, problems),
        table.get("dispersion"),
        table.get("drift", DRIFT),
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
    for key in sorted(entry.keys() - {"measure", "reported"}):
        problems.append(keyed(place, f": key {not_one_of(key, ['measure', 'reported'])}"))
    known, entry = measures_of(document), entry | {"measure": full_name(entry["measure"], document)}
    known.remove("weighted-deaths")
    if entry["measure"] not in known:
        problems.append(keyed(place, f": measure {not_one_of(entry['measure'], known)}"))
    read = Quantities({}, axes, problems)
    shares = read.by_region(entry.get("reported", 1.0), REPORTED, (*place, "reported"))
    return Series(name, entry["measure"], tuple(shares))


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
    if not is_reported_share(path):
        return variable_bounds(document, path, axes)
    names = list(at(document, "fit", "series") or ["deaths"])
    if path[2] not in names:
        raise InputError(f"series {not_one_of(path[2], names)}")
    if path[4:] and path[4] not in (regions := axes["region"] or ()):
        raise InputError(f"region {not_one_of(path[4], regions)}")
    return REPORTED


def _flatten(table: dict[str, Any], above: KeyPath) -> Iterator[tuple[str, Any]]:
    """A dotted key written without quotation marks arrives as nested tables."""
    for key, entry in table.items():
        if isinstance(entry, dict) and entry and not entry.keys() & {"uniform", "normal"}:
            yield from _flatten(entry, (*above, key))
        else:
            yield dotted((*above, key)) if above else key, entry
