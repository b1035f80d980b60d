"""Keeping a fitted scenario's joint draws in step with its values.

The draws hold absolute values. `[fit.result.estimates]` has the values that they were drawn
about, so a value that differs from its estimate has been edited, and its draws follow it.
"""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.fitting.settings import CONTACT_LEVEL, DRIFT, DRIFT_DAYS, PAST_GROWTH, SEEDS
from pipeline.runtime.errors import InputError
from pipeline.runtime.keys import KeyPath, split_key
from pipeline.runtime.messages import dotted
from pipeline.scenario.axes import Axes, at, count_periods, find_axes, is_number
from pipeline.scenario.broadcast import Quantities, is_flat_list
from pipeline.scenario.editing import Document, lookup
from pipeline.scenario.overrides import replaced
from pipeline.scenario.uncertainty import variable_bounds

RESULT, _ESTIMATES = ("fit", "result"), ("fit", "result", "estimates")
_DRAWS, _LEVELS = ("uncertainty", "draws"), ("disease", CONTACT_LEVEL)
_REGIONAL = {f"disease.{kind}" for kind in (SEEDS, PAST_GROWTH, CONTACT_LEVEL)}


def estimates_of(document: Mapping[str, Any]) -> dict[str, float]:
    """The estimates that a fitted scenario records, by the keys of its draws."""
    return dict(_flat(at(document, *_ESTIMATES) or {}))


def fitted_periods(document: Document) -> int | None:
    """How many periods have a fitted contact level; None if the record does not say."""
    levels = at(document, *_ESTIMATES, dotted(_LEVELS))
    first = next(iter(levels.values()), None) if isinstance(levels, dict) else None
    return len(first) if isinstance(first, list) else None


def levels_may_continue(document: Document) -> bool:
    """Whether the contact levels are a fit's, for periods as long as the scenario's own."""
    is_fitted = at(document, *RESULT, "before", CONTACT_LEVEL) is not None
    return is_fitted and at(document, *RESULT, "period_days") == document.get("period_days")


def with_levels_continued(document: Document) -> Document:
    """A later horizon keeps each region's last fitted level. The document is not yet checked."""
    levels, periods = at(document, *_LEVELS), count_periods(document)
    if not (periods and isinstance(levels, dict) and levels_may_continue(document)):
        return document
    fitted = fitted_periods(document)
    longer = {
        region: own + own[-1:] * (periods - len(own))
        for region, own in levels.items()
        if is_flat_list(own) and len(own) == (fitted or len(own)) < periods
    }
    return replaced(document, _LEVELS, levels | longer) if longer else document


def with_edits_in_draws(document: Document, axes: Axes) -> Document:
    """A checked document, whose draws have followed every edit by the same factor or shift."""
    if not (at(document, *_ESTIMATES) and isinstance(at(document, *_DRAWS), dict)):
        return document
    document = _with_draws_continued(document, axes)
    estimates, draws = dict(at(document, *_ESTIMATES)), dict(at(document, *_DRAWS))
    edited = {}
    for key, estimate in estimates.items():
        value = _value_of(document, key, axes)
        if value is not None and value != estimate:
            edited[key] = value
    earlier, now = estimates_of(document), dict(_flat(edited))
    for key in (
        key for key in now.keys() & earlier.keys() & draws.keys() if now[key] != earlier[key]
    ):
        bounds, column = variable_bounds(document, split_key(key), axes), np.array(draws[key])
        if (
            PAST_GROWTH in split_key(key)[1:2]
            or min(earlier[key], column.min()) <= 0
            or now[key] < 0
        ):
            column = column + (now[key] - earlier[key])
        else:
            column = column * (now[key] / earlier[key])
        least = max(bounds.low, now[key] / 100) if bounds.strict else bounds.low
        draws[key] = column.clip(least, bounds.high).tolist()
    if not edited:
        return document
    return replaced(replaced(document, _DRAWS, draws), _ESTIMATES, estimates | edited)


def with_period_noted(document: Document) -> Document:
    """Scenarios of format 2 do not record the length of the periods that were fitted."""
    result = at(document, *RESULT)
    if isinstance(result, dict) and is_number(days := document.get("period_days")):
        return replaced(document, RESULT, {"period_days": days} | result)
    return document


def with_estimates_noted(
    document: Document, written: Document, overridden: Collection[KeyPath], file: Path | None
) -> Document:
    """Nor do they record their estimates. `document` is the one `written`, with its tables read.

    The estimates are in the fit.json beside it. Without that, a value counts as the estimate unless
    it lies clearly off the centre of its draws.
    """
    result, draws = at(document, *RESULT), at(document, *_DRAWS)
    axes = find_axes(document)
    if not (isinstance(result, dict) and isinstance(draws, dict)) or "estimates" in result:
        return document
    saved, found = (
        _saved_estimates(file.with_name("fit.json"), result) if file else {},
        dict[str, Any](),
    )
    with suppress(InputError, ValueError, TypeError):  # what is wrong is reported with the draws
        for key, column in draws.items():
            path = split_key(key)
            if (value := saved.get(key)) is None:
                is_set = any(path[: len(each)] == each for each in overridden)
                value = _number_at(written if is_set else document, path, axes)
                value = _likely_estimate(value, np.array(column, dtype=float))
            if dotted(path[:2]) not in _REGIONAL or len(path) != (4 if path[:2] == _LEVELS else 3):
                found[key] = value
            elif path[:2] == _LEVELS:
                found.setdefault(dotted(_LEVELS), {}).setdefault(path[2], []).append(value)
            else:
                found.setdefault(dotted(path[:2]), {})[path[2]] = value
        return replaced(document, _ESTIMATES, found)
    return document


def _flat(estimates: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for key, value in estimates.items():
        if not isinstance(value, dict):
            yield key, value
            continue
        for region, own in value.items():
            place = dotted((*split_key(key), region))
            if isinstance(own, list):
                yield from ((f"{place}.{period}", each) for period, each in enumerate(own, 1))
            else:
                yield place, own


def _value_of(document: Document, key: str, axes: Axes) -> Any:
    """What the scenario now has for one entry of its estimates, in the same shape."""
    path, estimate = split_key(key), at(document, *_ESTIMATES, key)
    if not (key in _REGIONAL and isinstance(estimate, dict)):
        return _number_at(document, path, axes)
    rows = Quantities(document, axes).array(*path).tolist()
    now = dict(zip(axes["region"] or (), rows, strict=True))
    for region, own in estimate.items():
        if isinstance(own, list) and isinstance(now.get(region), list):
            now[region] += own[len(now[region]) :]  # past a horizon that has been shortened
    return now


def _number_at(document: Document, path: KeyPath, axes: Axes) -> float | None:
    with suppress(InputError):
        if is_number(value := lookup(document, path, axes)):
            return float(value)
    return None


def _with_draws_continued(document: Document, axes: Axes) -> Document:
    """Past the periods that were fitted, each draw's contact level goes on as a plain walk."""
    fitted, periods = fitted_periods(document), len(axes["period"] or ())
    if not (fitted and fitted < periods and levels_may_continue(document)):
        return document
    drift = at(document, *RESULT, "drift")
    drift = document["fit"].get("drift", DRIFT) if drift is None else drift
    step = drift * np.sqrt(document["period_days"] / DRIFT_DAYS)
    draws, levels = dict(at(document, *_DRAWS)), dict(at(document, *_ESTIMATES, dotted(_LEVELS)))
    for number, (region, own) in enumerate(levels.items()):
        levels[region], place = own + own[-1:] * (periods - fitted), dotted((*_LEVELS, region))
        for period in range(fitted, periods) if f"{place}.{fitted}" in draws else ():
            last = np.array(draws[f"{place}.{period}"])
            walk = np.random.default_rng([number, period]).lognormal(0, step, len(last))
            draws.setdefault(f"{place}.{period + 1}", (last * walk).tolist())
    return replaced(replaced(document, _DRAWS, draws), (*_ESTIMATES, dotted(_LEVELS)), levels)


def _saved_estimates(path: Path, result: Mapping[str, Any]) -> dict[str, float]:
    """None if the file is missing, or is another fit's."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        saved = json.loads(path.read_bytes())
        if np.isclose(saved["error"], result["error"], rtol=1e-5, atol=0):
            return {key: float(each["value"]) for key, each in saved["estimates"].items()}
    return {}


def _likely_estimate(value: float | None, draws: np.ndarray) -> float:
    from scipy.special import stdtrit

    centre, count = float(np.median(draws)), len(draws)
    if value is None:
        return centre
    offsets = np.log(draws / value) if min(draws.min(), value) > 0 else draws - value
    by_chance = offsets.std(ddof=1) * (0.5 + stdtrit(count - 1, 1 - 1e-6) / np.sqrt(count))
    return value if abs(offsets.mean()) <= by_chance else centre
