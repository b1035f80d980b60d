"""From one place's reports to weeks that begin on day 0, and what is odd in them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from pipeline.readers.dated.calendar import WEEK
from pipeline.readers.dated.counts import Track
from pipeline.readers.dated.spans import Stretch

_LONG_RUN = 3  # weeks of zeros, where reports would be expected
_EXPECTED = 5  # a week beside the run with this many makes it unlikely to be chance
_BACKLOG = 2.5  # times the larger of the weeks before and after
_SHORT = 0.7  # of what the weeks before the last lead one to expect


@dataclass(frozen=True)
class Weeks:
    """Reports in order."""

    begins: np.ndarray
    ends: np.ndarray
    counts: np.ndarray  # report, then the least and the most that it may be; NaN if a day is blank
    parts: list[Stretch] = field(default_factory=list)  # left out, being less than a week
    corrections: list[Stretch] = field(default_factory=list)  # negative days in weeks that are kept

    @property
    def least(self) -> np.ndarray:
        return self.counts[:, 0]

    @staticmethod
    def aligned(series: Sequence[Weeks]) -> tuple[Weeks, np.ndarray]:
        """Their sum over every span that one has, and their own counts, or NaN, in each."""
        found = [dict(zip(each.where(each.ends > 0), each.counts, strict=True)) for each in series]
        spans = sorted(set().union(*found))
        counts = np.array([[each.get(span, (np.nan, np.nan)) for span in spans] for each in found])
        counts = counts.reshape(len(series), len(spans), 2)
        begins, ends = np.array(spans).reshape(-1, 2).T
        parts = [part for each in series for part in each.parts]
        corrections = [day for each in series for day in each.corrections]
        return Weeks(begins, ends, counts.sum(axis=0), parts, corrections), counts

    def with_counts(self, counts: np.ndarray, chosen: np.ndarray) -> Weeks:
        return replace(
            self, begins=self.begins[chosen], ends=self.ends[chosen], counts=counts[chosen]
        )

    def where(self, chosen: np.ndarray) -> list[Stretch]:
        return list(zip(self.begins[chosen].tolist(), self.ends[chosen].tolist(), strict=True))

    def zero_runs(self) -> list[Stretch]:
        runs, first = [], 0
        for zero, run in groupby((self.counts[:, 1] == 0).tolist()):
            end = first + len(list(run))
            beside = [*self.least[max(first - 1, 0) : first], *self.least[end : end + 1]]
            unlikely = not beside or np.nansum(beside) >= _EXPECTED or end - first >= 3 * _LONG_RUN
            if zero and end - first >= _LONG_RUN and unlikely:
                runs.append((float(self.begins[first]), float(self.ends[end - 1])))
            first = end
        return runs

    def backlogs(self) -> list[Stretch]:
        rates = self._weekly
        beside = np.full(len(rates), np.inf)
        beside[1:-1] = np.maximum(np.fmax(rates[:-2], rates[2:]), 0)
        return self.where((rates > _BACKLOG * beside) & (rates > beside + 20))

    def ends_short(self) -> bool:
        """Whether the last week falls further than chance or the fall before it explains."""
        if len(self.ends) < 3 or not (self._weekly[-3:] >= 0).all():
            return False
        earlier, before, last = self._weekly[-3:]
        expected = before * min(1, before / max(earlier, 1))
        # How far the weeks before have strayed from their own trend, as a logarithm.
        strays = np.abs(np.diff(np.log(self._weekly[:-1][self.least[:-1] >= 0] + 1), 2))
        usual = np.exp(-2.5 * np.median(strays)) if len(strays) >= 3 else 1
        return bool(
            last < min(_SHORT, usual) * expected and expected - last > 4 * np.sqrt(expected)
        )

    @property
    def _weekly(self) -> np.ndarray:
        return self.counts[:, 1] / (self.ends - self.begins) * WEEK


def uncovered(spans: Sequence[Stretch], days: float) -> list[Stretch]:
    """The stretches of a week or more that none of the spans covers."""
    gaps, reached = [], 0.0
    for begin, end in [*sorted(spans), (days, days)]:
        if begin - reached >= WEEK:
            gaps.append((reached, begin))
        reached = max(reached, end)
    return gaps


def summed_weeks(track: Track, days: float, *, opens_exactly: bool) -> Weeks:
    """Each report joins the week in which it ends, and is never split: a week may be uneven.

    `opens_exactly` says that a report from day 0 can hold nothing of the days before it.
    """
    inside = (track.begins >= 0) & (track.ends <= days)
    cut = track[~inside & (track.ends > 0) & (track.begins < days)]
    parts = list(zip(cut.begins.clip(0).tolist(), cut.ends.clip(max=days).tolist(), strict=True))
    track = track[inside]
    rows = Weeks(track.begins, track.ends, track.counts, parts)
    if not len(track):
        return rows
    _, first, week = np.unique(np.ceil(rows.ends / WEEK), return_index=True, return_inverse=True)
    begins, ends = rows.begins[first], rows.ends[np.append(first[1:], len(track)) - 1]
    sums = np.add.reduceat(rows.counts, first)
    sums[np.add.reduceat(rows.ends - rows.begins, first) < ends - begins] = np.nan
    # A short week is whole only where its neighbours hold its other days.
    touching = begins[1:] == ends[:-1]
    whole = (ends - begins >= WEEK) | (
        np.append(opens_exactly and begins[0] == 0, touching) & np.append(touching, False)
    )
    weeks = Weeks(begins, ends, sums)
    corrections = rows.where((rows.least < 0) & (whole & (weeks.least >= 0))[week])
    return Weeks(begins[whole], ends[whole], sums[whole], parts + weeks.where(~whole), corrections)


def level_weeks(track: Track, days: float) -> Weeks:
    """Each week's last reading."""
    track = track.filled
    track = track[(track.ends >= 1) & (track.ends <= days)]
    ends = track.ends
    chosen = np.flatnonzero(np.diff(np.ceil(ends / WEEK), append=np.inf) > 0)
    parts = []
    if len(chosen) > 1 and ends[chosen[-1]] - ends[chosen[-2]] < WEEK and ends[-1] % WEEK:
        parts, chosen = [(float(ends[chosen[-2]]), float(ends[-1]))], chosen[:-1]
    ends = ends[chosen]
    begins = np.maximum(ends - WEEK, np.append(0, ends)[:-1])
    return Weeks(begins, ends, track.counts[chosen], parts)
