"""A region's reports by the table's ages, as reports by the scenario's groups or for all ages."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.readers.age_bands import require_cover, without_unions
from pipeline.readers.weeks import Weeks
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, not_one_of, show
from pipeline.tables.ages import (
    Band,
    ages_making_up,
    band_label,
    is_age_label,
    is_unknown_age,
    match_ages,
    parse_band,
    parse_bands,
    read_bands,
    refuse_dates,
)
from pipeline.tables.notes import tell, warn
from pipeline.tables.totals import is_total

# With more than this share of a region's counts lacking an age, its ages would mislead a fit.
_MOST_WITHOUT_AGE = 0.1


@dataclass
class AgeGrouping:
    source: str
    name: str
    ages: Sequence[str]
    header: str  # of the table's ages
    is_sparse: bool  # whether ages that had no counts have no rows
    risk: str = ""  # of these reports; a risk need not have people of every age

    def grouped(self, region: str, found: dict[str, Weeks]) -> Iterator[tuple[str, Weeks]]:
        """Finer bands are added up to the scenario's ages, and those that several make up are kept.

        If some band does neither, all are added up.
        """
        own = dict(zip(found, match_ages(list(found), self.ages), strict=True))
        wholes = [
            a for a in found if own[a] < 0 and (is_total(a) or parse_band(a) == (0, math.inf))
        ]
        unknown = [a for a in found if own[a] < 0 and (not a or is_unknown_age(a))]
        labels = without_unions(self.source, [a for a in found if a not in wholes + unknown])
        if len(found) == 1 and not labels:
            yield "", next(iter(found.values()))
            return
        weeks, counts = Weeks.aligned([found[age] for age in (*labels, *unknown, *wholes)])
        aged, ageless = counts[: len(labels)], np.nansum(counts[len(labels) :][: len(unknown)], 0)
        total = counts[-1] if wholes else np.full_like(ageless, np.nan)
        has_total, has_ages = ~np.isnan(total[:, 0]), ~np.isnan(aged[..., 0]).all(axis=0)
        # What the total leaves over is the most that an age without a row can have had.
        left = (total[:, 1] - np.nansum(aged[..., 0], axis=0) - ageless[:, 0]).clip(0)
        aged = np.where(np.isnan(aged) & has_total[:, None], np.outer(left, [0, 1]), aged)
        together = np.where(has_total[:, None], total, aged.sum(axis=0) + ageless)
        groups = self._groups(labels, bool(wholes)) if len(self.ages) > 1 and labels else None
        if groups is None:
            self._account_for_sum(labels, bool(wholes))
        if groups is None or self._too_few_have_ages(region, aged[:, has_ages], together[has_ages]):
            yield "", weeks.with_counts(together, np.ones(len(together), dtype=bool))
            return
        if wholes:
            tell(
                self.source,
                f"rows of {self.name} for all ages count only in weeks that have no others.",
            )
        covered = {at for name in groups for at in self._ages_in(name)}
        absent = [age for index, age in enumerate(self.ages) if index not in covered]
        if absent and not (self.is_sparse or self.risk):
            warn(
                self.source, f"there are no {self.name} for ages {listing(absent)} in some region."
            )
        for name in sorted({*groups, *(absent if self.is_sparse else ())}, key=self._ages_in):
            sums = aged[np.array(groups) == name].sum(axis=0)
            yield name, weeks.with_counts(sums, has_ages | ~has_total)
        if (has_total & ~has_ages).any():
            yield "", weeks.with_counts(total, has_total & ~has_ages)

    def _ages_in(self, name: str) -> list[int]:
        return [self.ages.index(name)] if name in self.ages else ages_making_up(name, self.ages)

    def _account_for_sum(self, labels: list[str], has_total: bool) -> None:
        if has_total:
            warn(
                self.source,
                f"{self.name} are read from the rows for all ages, and those by age are left out.",
            )
            return
        if labels and all(map(is_age_label, labels)):
            self._bands(labels, self.ages if len(self.ages) > 1 else ["0+"], self.is_sparse)
        warn(
            self.source,
            f"{self.name} are added up over ages, which are not the scenario's: {listing(labels)}.",
        )

    def _too_few_have_ages(self, region: str, aged: np.ndarray, together: np.ndarray) -> bool:
        known = ~np.isnan(together[:, 0])
        everyone = together[known, 0].sum()
        with_age = aged[:, known, 1].sum()
        if (over := aged[:, known, 0].sum() - together[known, 1].sum()) >= 1:
            warn(
                self.source,
                f"{self.name} by age add up to {over:,.0f} more than their total in {region}.",
            )
        if everyone - with_age < 0.5 or everyone <= 0:
            return False
        share = (everyone - with_age) / everyone
        text = (
            f"{everyone - with_age:,.0f} of {everyone:,.0f} {self.name} in {region}, "
            f"or {share:.0%}, are of unknown age"
        )
        if share > _MOST_WITHOUT_AGE:
            warn(self.source, f"{text}, so its {self.name} are read for all ages together.")
        else:
            warn(self.source, f"{text}, and are left out.")
        return bool(share > _MOST_WITHOUT_AGE)

    def _groups(self, labels: list[str], has_total: bool) -> list[str] | None:
        """Each label's age or wider band, or None if some band straddles part of an age."""
        groups = match_ages(labels, self.ages)
        if min(groups) >= 0:
            for twice in (group for group in groups if groups.count(group) > 1):
                names = (show(label) for label, g in zip(labels, groups, strict=True) if g == twice)
                raise InputError(f"{listing(names)} are the same ages; write them one way.")
            return [self.ages[group] for group in groups]
        for label, group in zip(labels, groups, strict=True):
            if group < 0 and not (is_age_label(label) and all(map(is_age_label, self.ages))):
                refuse_dates(labels)
                raise InputError(f"age {not_one_of(label, self.ages)} {self._advice}")
        bands = self._bands(labels, self.ages, self.is_sparse or has_total or bool(self.risk))
        own = parse_bands(self.ages)
        targets = []
        for first, end in bands:
            around = (
                age
                for age, (low, high) in zip(self.ages, own, strict=True)
                if low <= first and end <= high
            )
            targets.append(next(around, band_label((first, end))))
        return targets if all(map(self._ages_in, targets)) else None

    def _bands(self, labels: list[str], groups: Sequence[str], may_lack_some: bool) -> list[Band]:
        years = [int(label) for label in labels if label.isdigit()]
        if may_lack_some and len(years) == len(labels) and any(year % 5 for year in years):
            return [(year, year + 1) for year in years]
        bands = read_bands(labels)
        for one, following in pairwise(sorted(bands)):
            if one[1] > following[0]:
                pair = f"{band_label(one)} and {band_label(following)}"
                raise InputError(f"ages {pair} overlap. {self._advice}")
        if not may_lack_some:
            require_cover(parse_bands(labels), groups)
        return bands

    @property
    def _advice(self) -> str:
        return f"To read only some rows, list their values of {show(self.header)} in fit.keep."
