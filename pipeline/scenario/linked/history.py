"""A table of doses given, as the intervals, vaccines and age groups of a scenario's `[history]`."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pipeline.readers.age_bands import Pyramid
from pipeline.readers.dated.calendar import stretches
from pipeline.readers.dated.request import TableRequest
from pipeline.readers.dose_sharing import Recipients, Sharing
from pipeline.readers.given_doses import Curve, DoseReader
from pipeline.readers.risk_sharing import shared_by_risk
from pipeline.readers.sections import REGION_KEYS, HistorySection
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.runtime.wording import amount
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.own_model.model import read_own_model
from pipeline.scenario.rounds import read_rounds
from pipeline.scenario.schema import MAX_SHARES
from pipeline.tables.notes import tell, warn
from pipeline.tables.sheets import Source

# With more of a region's people than this vaccinated before day 0, a warning is not enough.
_MOST_FORGOTTEN = 0.02


def inline_history(
    source: Source,
    read: Quantities,
    pyramids: Mapping[str, Pyramid],
    start: datetime.date | None,
    boundaries: np.ndarray,
) -> dict[str, Any]:
    """The keys `days` and `doses` that the table stands for, in the document that `read` reads."""
    regions, ages, vaccines = (read.axes[axis] or () for axis in ("region", "age", "vaccine"))
    strata = read.strata
    keys = HistorySection.model_validate(read.document["history"])
    request = TableRequest(
        "history",
        keys,
        ["doses"],
        regions,
        strata.ages,
        vaccines,
        start,
        boundaries.tolist(),
        risks=strata.risks,
    )
    reader = DoseReader(request, keys.products)
    known = _recipients(read, pyramids, boundaries)
    curves = reader.read(source)
    edges = _edges(source, curves, reader)
    sharing = Sharing(str(source), reader, known)
    if strata.risks:
        doses = shared_by_risk(sharing, curves, edges, strata, _willing_share(read) * known.people)
    else:
        doses = sharing.shared(curves, edges)
    before, doses, after = doses[:, 0], doses[:, 1:-1], doses[:, -1]
    declared = any(at(read.document, "vaccines", v, "vaccinated") is not None for v in vaccines)
    _account_for_earlier(source, before.sum(axis=(0, 2)), regions, known.people, declared)
    _warn_of_gaps(source, curves, edges[-1], reader)
    if after.sum() >= 0.5:
        tell(source, f"{after.sum():,.0f} first doses after the horizon are left out.")
    over = np.argwhere(doses.sum(axis=(0, 1)) > 1.001 * known.people)
    groups = [f"{regions[r]} {ages[a]}".removesuffix(" all") for r, a in over]
    if groups and not read_rounds(read)[0]:
        warn(
            source,
            f"it has more first doses than people in {listing(groups, 6)}; the rest are lost.",
        )
    totals = (f"{n:,.0f} of {v}" for v, n in zip(vaccines, doses.sum(axis=(1, 2, 3)), strict=True))
    days = stretches([(0, edges[-1])], start)
    tell(source, f"first doses in {amount(len(edges) - 1, 'interval')}, {days}: {listing(totals)}.")
    return {
        "days": edges.tolist(),
        "doses": {
            vaccine: {name: own[:, r].tolist() for r, name in enumerate(regions) if own[:, r].any()}
            for vaccine, own in zip(vaccines, doses.round(9).clip(0), strict=True)
        },
    }


def people_of(read: Quantities, region: str) -> np.ndarray:
    """Everyone whom the document has in a region so far, by age."""
    stages = read.document.get("stages")
    own = [name for name in stages if name not in REGION_KEYS] if isinstance(stages, dict) else []
    keys = ["susceptible", *REGION_KEYS.values(), *own]
    counts = (np.nan_to_num(read.array("regions", region, key)) for key in keys)
    return np.vstack(list(counts)).sum(axis=0)


def _population(read: Quantities) -> np.ndarray:
    if "sbml" not in read.document:
        return np.array([people_of(read, region) for region in read.axes["region"] or ()])
    own, ages = read_own_model(read), len(read.axes["age"] or ())
    return own.population(ages) if own else np.full((len(read.axes["region"] or ()), ages), 1e12)


def _willing_share(read: Quantities) -> np.ndarray:
    share = read.array("programme", "uptake")
    if not read_rounds(read)[1]:
        share = share - read.each("vaccines", "vaccine", "vaccinated").sum(axis=0)
    return np.nan_to_num(share, nan=1).clip(1e-12)


def _recipients(
    read: Quantities, pyramids: Mapping[str, Pyramid], boundaries: np.ndarray
) -> Recipients:
    """A value with a problem, which is reported later, counts as absent here."""
    strata, vaccines = read.strata, read.axes["vaccine"] or ()
    chosen = [at(read.document, "vaccines", vaccine, "eligible_ages") for vaccine in vaccines]
    eligible = np.array([strata.any_of(own if isinstance(own, list) else []) for own in chosen])
    supply = read.each("vaccines", "vaccine", "doses_per_day")
    supply *= read.each("vaccines", "vaccine", "supply_scale")[:, None]
    waits = [read.number("vaccines", vaccine, "second_dose", "after_days") for vaccine in vaccines]
    return Recipients(
        np.maximum(_population(read), 1e-9),
        pyramids,
        eligible | ~eligible.any(axis=1, keepdims=True),
        boundaries,
        np.nan_to_num(supply),
        np.nan_to_num(waits),
    )


def _edges(source: Source, curves: list[Curve], reader: DoseReader) -> np.ndarray:
    days = np.unique(np.concatenate([curve.days for curve in curves]))
    if days[-1] <= 0 or days[0] >= reader.horizon:
        own, modelled = (days[0], days[-1]), (0, reader.horizon)
        raise InputError(
            f"{source} runs from {stretches([own], reader.request.start)}, and misses the "
            f"scenario's days ({stretches([modelled], reader.request.start)})."
        )
    edges = np.unique(np.clip([0, *days], 0, reader.horizon))
    request = reader.request
    size = len(edges) * len(request.vaccines) * len(request.regions) * len(request.ages)
    if size > 10 * MAX_SHARES:
        raise InputError(
            f"{source} makes {size:,} values; the limit is {10 * MAX_SHARES:,}. Give doses by week."
        )
    return edges


def _account_for_earlier(
    source: Source, before: np.ndarray, regions: Sequence[str], people: np.ndarray, declared: bool
) -> None:
    if before.sum() < 0.5:
        return
    shares = before / people.sum(axis=1)
    text = (
        f"{before.sum():,.0f} first doses were given before day 0, to as many as "
        f"{shares.max():.1%} of people (in {regions[shares.argmax()]})"
    )
    advice = "Start earlier, or set the vaccines' share vaccinated on day 0."
    if declared:
        warn(source, f"{text}. They are left to the vaccines' key vaccinated.")
    elif shares.max() > _MOST_FORGOTTEN:
        raise InputError(f"{source}: {text}. {advice}")
    else:
        warn(source, f"{text}, and are left out. {advice}")


def _warn_of_gaps(source: Source, curves: list[Curve], until: float, reader: DoseReader) -> None:
    last: dict[int, float] = {}
    for curve in curves:
        last[curve.region] = max(last.get(curve.region, 0), curve.days[-1])
    ended: dict[float, list[str]] = {}
    for region, day in last.items():
        if day < min(until, reader.horizon):
            ended.setdefault(day, []).append(reader.request.regions[region])
    spans = (
        f"{stretches([(day, until)], reader.request.start)} ({listing(names, 5)})"
        for day, names in ended.items()
    )
    if ended:
        warn(source, f"it has no rows, so no doses count as given, for {listing(spans, 5)}.")
