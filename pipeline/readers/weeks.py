"""From one place's reports to weeks that begin on day 0, and what is odd in them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

Stretch = tuple[float, float]
WEEK = 7
_LONG_RUN = 3  # weeks of zeros, where reports would be expected
_EXPECTED = 5  # a week beside the run with this many makes it unlikely to be chance
_BACKLOG = 2.5  # times the larger of the weeks before and after


@dataclass(frozen=True)
class Weeks:
    """Reports in order. A value is NaN where one of its days is blank."""

    begins: np.ndarray
    ends: np.ndarray
    values: np.ndarray
    parts: list[Stretch] = field(default_factory=list)  # left out, being less than a week
    corrections: list[Stretch] = field(default_factory=list)  # negative days in weeks that are kept

    @staticmethod
    def sum_of(series: Sequence[Weeks]) -> Weeks:
        """Blank wherever one of them has no report of just those days."""
        found = [dict(zip(each.where(each.ends > 0), each.values, strict=True)) for each in series]
        spans = sorted(set().union(*found))
        values = [sum(each.get(span, np.nan) for each in found) for span in spans]
        begins, ends = np.array(spans).reshape(-1, 2).T
        parts = [part for each in series for part in each.parts]
        corrections = [day for each in series for day in each.corrections]
        return Weeks(begins, ends, np.array(values), parts, corrections)

    def where(self, chosen: np.ndarray) -> list[Stretch]:
        return list(zip(self.begins[chosen].tolist(), self.ends[chosen].tolist(), strict=True))

    def uncovered(self, days: float) -> list[Stretch]:
        gaps = zip([0.0, *self.ends.tolist()], [*self.begins.tolist(), days], strict=True)
        return [(begin, end) for begin, end in gaps if end - begin >= WEEK]

    def zero_runs(self) -> list[Stretch]:
        runs, first = [], 0
        for zero, run in groupby((self.values == 0).tolist()):
            end = first + len(list(run))
            beside = [*self.values[max(first - 1, 0) : first], *self.values[end : end + 1]]
            unlikely = not beside or np.nansum(beside) >= _EXPECTED or end - first >= 3 * _LONG_RUN
            if zero and end - first >= _LONG_RUN and unlikely:
                runs.append((float(self.begins[first]), float(self.ends[end - 1])))
            first = end
        return runs

    def backlogs(self) -> list[Stretch]:
        rates = self.values / (self.ends - self.begins) * WEEK
        beside = np.full(len(rates), np.inf)
        beside[1:-1] = np.maximum(np.fmax(rates[:-2], rates[2:]), 0)
        return self.where((rates > _BACKLOG * beside) & (rates > beside + 20))


def summed_weeks(begins: np.ndarray, ends: np.ndarray, values: np.ndarray, days: float) -> Weeks:
    """Each report joins the week in which it ends, and is never split: a week may be uneven."""
    inside = (begins >= 0) & (ends <= days)
    cut = ~inside & (ends > 0) & (begins < days)
    parts = list(
        zip(np.maximum(begins[cut], 0).tolist(), np.minimum(ends[cut], days).tolist(), strict=True)
    )
    begins, ends, values = begins[inside], ends[inside], values[inside]
    if not len(ends):
        return Weeks(begins, ends, values, parts)
    _, first, week = np.unique(np.ceil(ends / WEEK), return_index=True, return_inverse=True)
    last = np.append(first[1:], len(ends)) - 1
    sums = np.add.reduceat(values, first)
    whole = np.ones(len(sums), dtype=bool)
    whole[[0, -1]] = (ends[last] - begins[first])[[0, -1]] >= WEEK
    weeks = Weeks(begins[first], ends[last], sums)
    corrections = Weeks(begins, ends, values).where((values < 0) & (whole & (sums >= 0))[week])
    parts += weeks.where(~whole)
    return Weeks(weeks.begins[whole], weeks.ends[whole], sums[whole], parts, corrections)


def level_weeks(ends: np.ndarray, values: np.ndarray, days: float, trailing: bool = False) -> Weeks:
    """Each week's last reading. `trailing` readings sum up seven days, which must not overlap."""
    given = ~np.isnan(values) & (ends >= (WEEK if trailing else 1)) & (ends <= days)
    ends, values = ends[given], values[given]
    weeks = np.ceil(ends / WEEK)
    chosen = np.flatnonzero(np.diff(weeks, append=np.inf) > 0)
    parts = []
    if len(chosen) > 1 and ends[chosen[-1]] - ends[chosen[-2]] < WEEK and ends[-1] % WEEK:
        parts, chosen = [(float(ends[chosen[-2]]), float(ends[-1]))], chosen[:-1]
    if trailing:
        chosen = chosen[np.diff(ends[chosen], prepend=-np.inf) >= WEEK]
    ends = ends[chosen]
    begins = np.maximum(ends - WEEK, np.append(0, ends)[:-1])
    return Weeks(begins, ends, values[chosen], parts)
