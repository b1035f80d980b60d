"""Sharing out doses whose table has other ages than the scenario, or no age or vaccine."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pipeline.readers.age_bands import LAST_AGE, Pyramid
from pipeline.readers.given_doses import Curve, DoseReader
from pipeline.readers.tracker import ADULT_AGE, is_of_children
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.tables.ages import OLDEST, Band, is_age_label, match_ages, parse_bands, read_bands
from pipeline.tables.notes import about, warn


@dataclass(frozen=True)
class Recipients:
    """What the scenario knows that helps to share out doses."""

    people: np.ndarray  # region, age
    pyramids: Mapping[str, Pyramid]
    eligible: np.ndarray  # vaccine, age
    boundaries: np.ndarray
    doses_per_day: np.ndarray  # vaccine, period
    after_days: np.ndarray  # vaccine; 0 without a second dose


@dataclass
class Sharing:
    source: str
    reader: DoseReader
    known: Recipients

    def shared(self, curves: list[Curve], edges: np.ndarray) -> np.ndarray:
        """First doses by vaccine, interval, region and age, with intervals for before and after."""
        reader, known = self.reader, self.known
        edges = np.array([-np.inf, *edges, np.inf])
        # The last vaccine and the last age stand for unknown ones.
        doses = np.zeros(
            (len(reader.request.vaccines) + 1, len(edges) - 1, *np.add(known.people.shape, (0, 1)))
        )
        curves = self._first_doses(curves) if reader.unit == "all doses" else curves
        children = np.zeros_like(doses)  # kept apart where doses without an age are adults'
        straddling: set[str] = set()
        for region in {curve.region for curve in curves}:
            own = [curve for curve in curves if curve.region == region]
            with about(self.source):
                people = self._people_of(region, list({curve.age for curve in own} - {""}))
            for curve in own:
                given = curve.between(edges)
                if curve.age not in people:
                    doses[curve.vaccine, :, region, -1] += given
                    continue
                weights = people[curve.age]
                if reader.unit == "per hundred":
                    given = (
                        np.diff(np.minimum(np.cumsum(given), 100), prepend=0) * weights.sum() / 100
                    )
                allowed = weights * self._eligible(curve.vaccine)
                weights = allowed if allowed.any() else weights
                straddling |= (
                    {curve.age}
                    if np.count_nonzero(people[curve.age]) > 1 and given.any()
                    else set()
                )
                apart = reader.ageless_are_adults and is_of_children(curve.age)
                target = children if apart else doses
                target[curve.vaccine, :, region, :-1] += np.outer(given, weights / weights.sum())
        if straddling:
            warn(
                self.source,
                f"ages {listing(sorted(straddling))} lie in several groups, and are split "
                "by their eligible people.",
            )
        if reader.unit == "per hundred":
            over = any(curve.given[-1] > 100 for curve in curves)
            capped = " Shares above 100% count as 100%." if over else ""
            warn(
                self.source,
                f"its doses per hundred are multiplied by the scenario's people.{capped}",
            )
        return self._with_vaccines(self._with_ages(doses) + children[..., :-1], edges)

    def _eligible(self, vaccine: int) -> np.ndarray:
        eligible = self.known.eligible
        return eligible[vaccine] if vaccine < len(eligible) else eligible.max(axis=0)

    def _people_of(self, region: int, labels: list[str]) -> dict[str, np.ndarray]:
        """For each of the table's ages, its people in each of the scenario's groups."""
        ages, people = self.reader.request.ages, self.known.people[region]
        pyramid = self.known.pyramids.get(self.reader.request.regions[region])
        if len(ages) == 1 and self.reader.unit != "per hundred":
            return {}
        if len(ages) == 1 and not (pyramid or is_age_label(ages[0])):
            raise InputError(
                "doses per hundred of each age need the people of each: set ages.groups."
            )
        matched = dict(zip(labels, match_ages(labels, ages), strict=True))
        found = {label: people * (np.arange(len(ages)) == at) for label, at in matched.items()}
        if min(matched.values(), default=0) < 0:
            years = _by_year(
                parse_bands(ages) if is_age_label(ages[0]) else [(0, math.inf)], people, pyramid
            )
            bands = dict(zip(labels, read_bands(labels), strict=True))
            for (label, one), (other, later) in pairwise(sorted(bands.items(), key=lambda e: e[1])):
                if one[1] > later[0] and one != later and not self.reader.ageless_are_adults:
                    raise InputError(
                        f"ages {label} and {other} overlap, so doses would count twice. "
                        "List the ages to read in history.keep."
                    )
            found = {
                k: years[:, int(a) : int(min(b, OLDEST))].sum(axis=1) for k, (a, b) in bands.items()
            }
        if empty := [label for label, weights in found.items() if not weights.any()]:
            raise InputError(f"the scenario has nobody of ages {listing(empty)}.")
        return found

    def _first_doses(self, curves: list[Curve]) -> list[Curve]:
        """All doses so far are the first doses so far, and those of `after_days` ago again."""
        warn(
            self.source,
            "it counts first and second doses together. First doses are worked out as if each "
            "second dose came on time; for a vaccine without second_dose, every dose is a first.",
        )
        found = []
        for curve in curves:
            if curve.vaccine < len(self.known.after_days) and (
                wait := round(self.known.after_days[curve.vaccine])
            ):
                days = np.arange(curve.days[0], curve.days[-1] + 1)
                first = np.interp(days, curve.days, curve.given)
                for day in range(wait, len(days)):
                    first[day] = max(first[day - 1], first[day] - first[day - wait])
                curve = replace(curve, days=days, given=first)
            found.append(curve)
        return found

    def _of_unknown_age(self) -> np.ndarray:
        """The people, by region and age, who may have had the doses that have no age."""
        request, people = self.reader.request, self.known.people
        if not (self.reader.ageless_are_adults and all(map(is_age_label, request.ages))):
            return people
        groups, pyramids = parse_bands(request.ages), map(self.known.pyramids.get, request.regions)
        by_year = (_by_year(groups, *own) for own in zip(people, pyramids, strict=True))
        return np.array([years[:, ADULT_AGE:].sum(axis=1) for years in by_year])

    def _with_ages(self, doses: np.ndarray) -> np.ndarray:
        """Doses of unknown age go as the region's others do, or else as other regions' do.

        Where no doses have an age, they go by the people who have had none.
        """
        doses, unknown, people = doses[..., :-1].copy(), doses[..., -1], self._of_unknown_age()
        if people.shape[1] == 1:
            return doses + unknown[..., None]
        aged = doses.sum(axis=0)
        informative = aged.sum(axis=2) >= unknown.sum(axis=0)
        so_far = np.zeros_like(people)
        for interval, own in enumerate(aged):
            sure = informative[interval][:, None]
            rates = (own * sure).sum(axis=0) / np.maximum((people * sure).sum(axis=0), 1e-300)
            so_far += own
            for vaccine in np.flatnonzero(unknown[:, interval].any(axis=1)).tolist():
                eligible = self._eligible(vaccine)
                left = np.maximum(people - so_far, 0) * eligible
                wanted = np.where(sure, own, rates * people) * eligible
                added = np.minimum(_divided(unknown[vaccine, interval], wanted), left)
                rest = unknown[vaccine, interval] - added.sum(axis=1)
                added += _divided(rest, left - added + 1e-12 * people * eligible)
                doses[vaccine, interval] += added
                so_far += added
        if (count := unknown[:, 1:-1].sum()) >= 0.5:
            mostly = unknown[:, 1:-1].sum(axis=(0, 1)) > aged[1:-1].sum(axis=(0, 2))
            names = listing(
                name for name, most in zip(self.reader.request.regions, mostly, strict=True) if most
            )
            how = "like the region's other doses"
            if not aged.any():
                how = "in proportion to the eligible people, not oldest first"
            elif names:
                how += f", or in {names} like other regions'"
            warn(self.source, f"{count:,.0f} doses have no age, and are shared {how}.")
        return doses

    def _with_vaccines(self, doses: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Doses of an unknown vaccine go by the deliveries of those that the age may have."""
        known, unknown = self.known, doses[-1]
        courses = known.doses_per_day / np.where(known.after_days > 0, 2, 1)[:, None]
        passed = np.clip(edges[1:, None] - known.boundaries[:-1], 0, np.diff(known.boundaries))
        weights = np.zeros((len(edges) - 1, *known.eligible.T.shape))  # interval, age, vaccine
        for fallback in ((passed @ courses.T)[:, None] * known.eligible.T, known.eligible.T, 1.0):
            weights = np.where(weights.any(axis=2, keepdims=True), weights, fallback)
        if len(courses) > 1 and (count := unknown[1:-1].sum()) >= 0.5:
            warn(
                self.source,
                f"{count:,.0f} doses have no vaccine, and are shared by the courses of each "
                "delivered so far.",
            )
        return doses[:-1] + np.einsum(
            "pra,pav->vpra", unknown, weights / weights.sum(axis=2, keepdims=True)
        )


def _divided(totals: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return totals[:, None] * weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def _by_year(groups: Sequence[Band], people: np.ndarray, pyramid: Pyramid | None) -> np.ndarray:
    """Each group's people by year of age: even within a band, but thinning out from 70 to 100."""
    years = np.arange(OLDEST)
    thinning = np.clip((LAST_AGE - years - 0.5) / 30, 1e-6, 1)

    def spread(bands: Sequence[Band], counts: np.ndarray, shape: np.ndarray) -> np.ndarray:
        return _divided(counts, np.array([shape * (a <= years) * (years < b) for a, b in bands]))

    shape = spread(pyramid.bands, pyramid.people, thinning).sum(axis=0) if pyramid else thinning
    return spread(groups, people, shape)
