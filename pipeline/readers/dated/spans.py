"""The days that each count covers, and what the days without a count mean."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import groupby

import numpy as np

from pipeline.readers.dated.calendar import WEEK
from pipeline.readers.dated.counts import ALL_AGES, DatedCounts, Track
from pipeline.readers.dated.parts import SMALL_COUNT

Stretch = tuple[float, float]


def usual_step(dates: Sequence[np.ndarray]) -> float:
    """The commonest number of days between neighbouring dates, and the least of those that tie."""
    steps = Counter(step for own in dates for step in np.diff(own).tolist())
    return min(steps, key=lambda step: (-steps[step], step), default=1.0)


def own_days(ends: np.ndarray, usual: float) -> np.ndarray:
    """How many days each of these dates stands for, when nothing before it is missing.

    That is the days since the date before, unless the rows skip one of their usual dates.
    """
    if len(ends) < 2:
        return np.full(len(ends), usual)
    steps = np.diff(ends)
    if usual == 1:
        weekdays = _timetable(ends)
        back = [min(n for n in range(1, 8) if (day - n) % WEEK in weekdays) for day in range(WEEK)]
        lengths = np.minimum(steps, np.array(back)[(ends[1:] % WEEK).astype(int)])
    else:
        lengths = np.where(steps < max(1.75 * usual, usual + 4), steps, usual)
    first = 0
    for step, run in groupby(steps.tolist()):  # Daily reports may give way to weekly ones.
        count = len(list(run))
        if count >= (2 if step == WEEK else 3) and step >= WEEK > usual:
            lengths[first : first + count] = step
        first += count
    return np.append(lengths[0], lengths)


def _timetable(ends: np.ndarray) -> set[float]:
    """The weekdays that have rows, if the table is long and full enough to tell; or else all."""
    weekdays = set((ends % WEEK).tolist())
    days = np.arange(ends[0], ends[-1] + 1)
    due = np.isin(days % WEEK, list(weekdays)).sum()
    return weekdays if len(days) >= 12 and len(ends) >= 0.8 * due else set(range(WEEK))


def without_overlaps(track: Track, counts: DatedCounts, anchor: float) -> Track:
    """Rolling counts as sums over separate days, if possible ending in step with `anchor`."""
    window, track = counts.counting.window, track.filled
    if counts.counting.kind == "rolling-mean":
        track = replace(track, counts=track.counts * window)
    are_apart = (track.begins[1:] >= track.ends[:-1]).all()
    if counts.stated and are_apart and (track.ends - track.begins >= window).all():
        if counts.counting.kind == "rolling-mean":
            return replace(
                track, counts=track.counts * (track.ends - track.begins)[:, None] / window
            )
        return track
    chosen = (track.ends - anchor) % window == 0
    for index in np.flatnonzero(~chosen).tolist():
        near = slice(max(index - window, 0), index + window)
        chosen[index] = not (
            np.abs(track.ends[near][chosen[near]] - track.ends[index]) < window
        ).any()
    return replace(track, begins=track.ends - window)[chosen]


def rises(track: Track) -> Track:
    """Running totals as new counts. A blank only makes the next count cover more days."""
    track = track.filled
    counts = track.counts[1:] - track.counts[:-1, ::-1]
    counts[:, 0] = np.where(counts[:, 1] > counts[:, 0], counts[:, 0].clip(0), counts[:, 0])
    return track.with_rows(track.ends[:-1], track.ends[1:], counts)


def on_shared_dates(tracks: list[Track], gaps: str | None) -> list[Track]:
    """Running totals, with the key `gaps` applied to dates that only some ages have."""
    if gaps not in ("zero", "next"):
        return tracks
    tracks, found = [track.filled for track in tracks], []
    for track in tracks:
        dates = [other.ends for other in tracks if other.region == track.region]
        ends = reduce(np.union1d if gaps == "zero" else np.intersect1d, dates)
        latest = np.searchsorted(track.ends, ends, side="right")
        found.append(track.with_rows(ends - 1, ends, np.vstack([[0, 0], track.counts])[latest]))
    return found


def weekly_among_zeros(track: Track) -> Track | None:
    """Daily rows in which one weekday has its week's count and the others 0, as weekly rows."""
    marks = track.ends[np.abs(track.least) > 0]
    if len(marks) < 3 or np.median(np.diff(track.ends)) != 1:
        return None
    runs, first = [], 0
    for aligned, run in groupby((np.diff(marks) % WEEK == 0).tolist()):
        last = first + len(list(run))
        # Small counts fall on one weekday by chance.
        size = track.least[np.isin(track.ends, marks[first : last + 1])].sum()
        if aligned and last - first >= 2 and size >= 8:
            begin = marks[first] if first else -np.inf
            runs.append((begin, marks[last] if last < len(marks) - 1 else np.inf, marks[first]))
        first = last
    if not runs:
        return None
    begins, keep = track.begins.copy(), np.ones(len(track), dtype=bool)
    for begin, end, mark in runs:
        inside, on_mark = (
            (track.ends > begin) & (track.ends <= end),
            (track.ends - mark) % WEEK == 0,
        )
        begins[inside & on_mark] = track.ends[inside & on_mark] - WEEK
        keep &= ~inside | on_mark
    return replace(track, begins=begins)[keep]


@dataclass
class Gaps:
    """Gives new counts their spans, and settles the days that have no count.

    Such days had none, as in a line list; or are in the next count, as a weekend is in Monday's;
    or are missing. The key `gaps` says which, and otherwise the counts around them do.
    """

    counts: DatedCounts
    tracks: list[Track]
    is_line_list: bool = field(init=False)

    def __post_init__(self) -> None:
        self._rule = self.counts.layout.request.keys.gaps
        self._dates = np.unique(np.concatenate([track.ends for track in self.tracks]))
        self._usual = usual_step([track.ends for track in self.tracks])
        on_weeks = len(self._dates) > 1 and not (np.diff(self._dates) % WEEK).any()
        self._step = WEEK if on_weeks else 1
        self.is_line_list = self._rule == "zero" or (
            self._rule is None and self._has_no_zero_rows()
        )

    def closed(self, track: Track) -> tuple[Track, list[Stretch], list[Stretch]]:
        """The track, the days taken as 0, and the spans of counts taken to cover a gap."""
        if self.is_line_list:
            return *self._with_zeros(track), []
        if self._rule == "next":
            track = track.filled
        if not self.counts.stated:
            track = self._spanned(track)
        before = np.append(track.begins[:1], track.ends[:-1])
        joined = (before < track.begins) & (self._rule == "next")
        if self._rule is None and not (self.counts.stated or self.counts.layout.publisher):
            joined = self._holds_the_days_before(track, before)
        track = replace(track, begins=np.where(joined, before, track.begins))
        lengths = track.ends - track.begins
        longer = joined | (lengths > np.median(lengths) if not self.counts.stated else False)
        return track, [], list(zip(track.begins[longer], track.ends[longer], strict=True))

    def _spanned(self, track: Track) -> Track:
        usual = usual_step([track.ends]) if len(track) > 4 else self._usual
        filled = track.filled
        if usual == 1 and 2 <= len(filled) < len(track) and self._rule != "missing":
            # Blanks that keep to certain weekdays are days on which no report is due.
            weekdays = set((filled.ends % WEEK).tolist())
            due = np.isin(track.ends % WEEK, list(weekdays))
            if len(weekdays) < WEEK and len(track) >= 12 and len(filled) >= 0.8 * due.sum():
                track = track[due]
                usual = usual_step([track.ends])
        lengths = own_days(track.ends, usual)
        if self._rule == "missing":
            lengths = np.minimum(lengths, usual)
        return replace(track, begins=track.ends - lengths)

    def _holds_the_days_before(self, track: Track, before: np.ndarray) -> np.ndarray:
        """Where a daily table skips a few days, and the next count is large enough to hold them."""
        lengths, skipped = track.ends - track.begins, track.begins - before
        found = np.zeros(len(track), dtype=bool)
        for index in np.flatnonzero((skipped > 0) & (skipped < WEEK - 1) & (lengths < WEEK)):
            near = [i for i in range(index - 3, index + 4) if 0 <= i < len(track) and i != index]
            daily = np.median(np.nan_to_num(track.least[near]) / lengths[near])
            found[index] = track.least[index] >= daily * (lengths[index] + skipped[index] / 2)
        return found

    def _has_no_zero_rows(self) -> bool:
        """A counted line list has small counts but no 0 and no blank, and lacks rows instead."""
        least = np.concatenate([track.least for track in self.tracks])
        if self.counts.layout.publisher or not (least >= 1).all() or least.min() > 2:
            return False
        if self.counts.stated and set((self.counts.ends - self.counts.begins).tolist()) != {
            self._step
        }:
            return False
        has_timetable = self._usual >= WEEK - 1 or len(_timetable(self._dates)) < WEEK
        if self._step == 1 and has_timetable and np.median(least) > 2:
            return False
        likely = np.concatenate([self._absent(track)[1] for track in self.tracks])
        if self._step == WEEK:
            ages = {track.age for track in self.tracks}
            # A row for all ages says better what an absent age can have had.
            enough = likely.sum() >= (1 if len(ages) > 1 else 2) and ALL_AGES not in ages
            return bool(enough and least.min() == 1)
        return len(likely) > 0 and likely.mean() >= 0.5

    def _absent(self, track: Track) -> tuple[np.ndarray, np.ndarray]:
        """The table's dates on which a track has no count, and whether each is likely to be 0."""
        first, step = self._dates[0], self._step
        if step == 1 and first > 0:
            first -= (first - 1) % WEEK  # The first case need not fall on its week's first day.
        track = track.filled
        absent = np.setdiff1d(np.arange(first, self._dates[-1] + 1, step), track.ends)
        if self._rule == "zero" or not len(track):
            return absent, np.ones(len(absent), dtype=bool)
        # The smaller of the mean counts on the two sides of each gap.
        sums, after = np.append(0, track.least.cumsum()), np.searchsorted(track.ends, absent)
        sides = [(np.maximum(after - 3, 0), after), (after, np.minimum(after + 3, len(track)))]
        means = [
            np.where(b > a, (sums[b] - sums[a]) / np.maximum(b - a, 1), np.inf) for a, b in sides
        ]
        level = np.minimum(*means)
        at = np.searchsorted(self._dates, absent)
        has_others = self._dates[at] == absent
        if step == WEEK:  # A week that the whole table lacks is missing.
            return absent, has_others & (level <= SMALL_COUNT)
        silence = np.where(at > 0, self._dates[at] - self._dates[at - 1] - 1, 1)
        return absent, (level - 1) * np.where(has_others, 1, silence) <= SMALL_COUNT

    def _with_zeros(self, track: Track) -> tuple[Track, list[Stretch]]:
        absent, likely = self._absent(track)
        track, zeros = track.filled, absent[likely]
        if self.counts.stated and (track.ends - track.begins != self._step).any():
            return track, []
        ends = np.append(track.ends, zeros)
        counts = np.vstack([track.counts, np.zeros((len(zeros), 2))])
        days = [(end - self._step, end) for end in zeros.tolist()]
        return track.with_rows(ends - self._step, ends, counts), days
