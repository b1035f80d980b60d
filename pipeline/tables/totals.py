"""Rows that add up other rows, which would count everyone twice if they were read."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

import numpy as np

from pipeline.runtime.messages import fold, listing, show
from pipeline.tables.notes import warn
from pipeline.tables.sheets import as_text
from pipeline.tables.table import Table

_WORD = (
    r"(?:grand |sub-? ?)?totals?|total[ei]|totaal|totalt|totaux|sum|(?:gesamt|zwischen)?summe"
    r"|(?:ins)?gesamt|ensemble|razem|ogółem|celkem|összesen|yhteensä|i alt|ukupno|toplam"
    r"|итого|всего|усього|общо|σύνολο|合计|总计|合計|総数"
)
_ALL_OF = r"ages?|age groups|regions|countries|areas|groups|persons|people|vaccines"
_TOTAL = re.compile(rf"\(?(?:{_WORD}|_t|overall|all(?:[ _](?:{_ALL_OF}))?)\)?[:.*]*")
_TOTAL_OF = re.compile(
    rf"\(?(?:{_WORD})\)?[ :,_-]+(?:of |for )?(.+)|(.+?)[ :,_-]+\(?(?:{_WORD})\)?"
)
# These may as well be a region of their own, so they are totals only if the sums agree.
_WHOLE = re.compile(
    r"|world|global|national|nationwide|(?:whole )?country|european union|eu(?:[-/ ]?\w{2,3})?"
    r"|tot\.?|suma|summa|soma|zusammen|combined|alle|tous|todos|tutti|(?:all|both) .+"
)


def is_total(label: str) -> bool:
    return _kind(label)[0] == "total"


def may_be_total(label: str) -> bool:
    """Such as "National" or a blank, which is a total only if the sums agree."""
    return bool(_kind(label)[0])


def adds_up(total: float, parts: np.ndarray) -> bool:
    """Equal, but for each number having been rounded to the digits that it shows."""
    digits = next((d for d in range(-1, 7) if np.allclose(parts, parts.round(d), 1e-13, 0)), 7)
    # Parts that are round tens were not rounded to units, so their total must be exact.
    rounding = 0 if digits < 0 else min(0.5 * 10.0**-digits * (len(parts) + 1), 0.002 * abs(total))
    return bool(abs(total - parts.sum()) <= rounding + 1e-9 * abs(total))


def without_totals(
    table: Table, labels: Sequence[str], sums: Sequence[str], names: Collection[str] = ()
) -> Table:
    """The table less its totals, with a note. One that is not the sum of its parts is a problem.

    `labels` are the columns that tell rows apart, and `sums` those that a total adds up. A total
    may also be marked in a column that is not read. The scenario's own `names` are never totals.
    """
    sums = [column for column in sums if table.has(column)]
    texts = {c: [as_text(cell) for cell in table.cells[c]] for c in labels if table.has(c)}
    own = list(texts)
    texts |= {c: list(map(as_text, cells)) for c, cells in table.unread_labels().items()}
    exempt = set(map(fold, names))
    marks: dict[int, dict[str, tuple[str, str]]] = {}
    for column, cells in texts.items():
        if len(set(cells)) == 1:  # such as an age of "all" throughout
            continue
        kinds = {text: _kind(text) for text in set(cells) if fold(text) not in exempt}
        for row, text in enumerate(cells):
            kind = kinds.get(text, ("", ""))
            if kind[0] and (column in own or (text and kind[0] != "total of")):
                marks.setdefault(row, {})[column] = kind
    # A blank beside other labels is a lost label, unless the row is called a total.
    marks = {
        row: marked
        for row, marked in marks.items()
        if any(texts[column][row] for column in marked) or not any(texts[c][row] for c in own)
    }
    if not marks or not sums:
        return table
    values = np.array([table.peek_numbers(column) for column in sums]).T
    search = _Parts({c: np.array([fold(t) for t in ts]) for c, ts in texts.items()}, own, marks)
    dropped: list[tuple[int, str | None]] = []
    for row, marked in marks.items():
        label = next((texts[column][row] for column in marked if texts[column][row]), "")
        given = np.flatnonzero(~np.isnan(values[row]))
        first = None
        for parts in search.candidates(row):
            found = np.nan_to_num(values[parts])
            wrong = [c for c in given if not adds_up(values[row, c], found[:, c])]
            if not wrong and (label or len(given)):
                dropped.append((row, label))
                break
            first = first or [(c, found[:, c].sum()) for c in wrong]
        else:
            stated = any(kind != "whole" and c in own for c, (kind, _) in marked.items())
            if first and (stated or any(kind == "total" for kind, _ in marked.values())):
                (at, parts_sum), *_ = first
                name = table.headers.get(sums[at], sums[at])
                table.complain(
                    row,
                    f"{show(label)} looks like a total, but its {name} is "
                    f"{values[row, at]:,.10g} and the rows that it stands for add up to "
                    f"{parts_sum:,.10g}. Correct them, or remove or rename this row.",
                )
                dropped.append((row, None))
    if agreed := [(row, label) for row, label in dropped if label is not None]:
        called = listing(dict.fromkeys(show(label) for _, label in agreed), 4)
        rows = listing((str(table.rows[row]) for row, _ in agreed), 6)
        what = f"rows {rows} ({called}) are" if agreed[1:] else f"row {rows} ({called}) is"
        warn(table.source, f"{what} the total of other rows, and left out.")
    return table.select(~np.isin(np.arange(len(table)), [row for row, _ in dropped]))


def warn_of_hidden_total(
    source: str, names: Sequence[str], sizes: np.ndarray, what: str = "people"
) -> None:
    """A country listed among its provinces is a total by another name."""
    if len(names) > 2 and np.isfinite(sizes).all():
        largest = int(sizes.argmax())
        by_chance = sizes[largest] < 1000 or (len(names) == 3 and sizes[largest] % 100 == 0)
        if not by_chance and abs(2 * sizes[largest] - sizes.sum()) <= len(names) / 2:
            warn(
                source,
                f"{show(names[largest])} has as many {what} as all the others together. "
                "If it is their total, remove it.",
            )


@lru_cache(maxsize=4096)
def _kind(label: str) -> tuple[str, str]:
    """Whether a label marks a total, and of what if it says so."""
    text = fold(label[:200])
    if _TOTAL.fullmatch(text):
        return "total", ""
    if found := _TOTAL_OF.fullmatch(text):
        return "total of", found[1] or found[2]
    return ("whole", "") if _WHOLE.fullmatch(text) else ("", "")


class _Parts:
    """Finds the rows that a total may stand for."""

    def __init__(
        self,
        texts: dict[str, np.ndarray],
        own: list[str],
        marks: dict[int, dict[str, tuple[str, str]]],
    ) -> None:
        self.texts, self.own, self.marks = texts, own, marks
        self.count = len(next(iter(texts.values())))
        self.groups: dict[tuple[str, ...], dict[tuple[str, ...], list[int]]] = {}

    def candidates(self, row: int) -> Iterator[list[int]]:
        """Those that share its other labels; then fewer, as a subtotal would have them."""
        marked = self.marks[row]
        wanted = {c: self.texts[c][row] for c in self.own if c not in marked}
        wanted |= {c: of for c, (_, of) in marked.items() if of and of in self.texts[c]}
        columns = tuple(wanted)
        if columns not in self.groups:
            self.groups[columns] = {}
            for index in range(self.count):
                key = tuple(self.texts[column][index] for column in columns)
                self.groups[columns].setdefault(key, []).append(index)
        alike = self.groups[columns].get(tuple(wanted.values()), [])
        parts = [index for index in alike if index not in self.marks]
        # "EU" beside one other region of the same size is a region.
        if len(parts) < 1 + all(kind == "whole" for kind, _ in marked.values()):
            return
        yield parts
        others = [c for c in self.texts if c not in self.own and c not in marked]
        for shared in [*([column] for column in others), others]:
            same = [i for i in parts if all(self.texts[c][i] == self.texts[c][row] for c in shared)]
            yield from filter(None, [same])
        above = max((i for i in alike if i < row and i in self.marks), default=-1)
        below = min((i for i in alike if i > row and i in self.marks), default=self.count)
        blocks = [i for i in parts if above < i < row], [i for i in parts if row < i < below]
        yield from filter(None, blocks)
