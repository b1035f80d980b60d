"""Checking a quantity and broadcasting it over its axes."""

import datetime
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from pipeline.plans.strata import Strata
from pipeline.runtime.errors import Problem
from pipeline.runtime.messages import MOST_SHOWN, Bounds, dotted, keyed, listing, not_one_of, show
from pipeline.scenario.axes import Axes, at, shares_of, strata_of, without_risks
from pipeline.scenario.by_group import GroupValues, Place
from pipeline.scenario.schema import YEARS, Quantity, find_quantity


@dataclass
class Quantities:
    """Reads quantities from a document that may be malformed. A bad number becomes NaN."""

    document: Mapping[str, Any]
    axes: Axes
    problems: list[Problem] = field(default_factory=list)
    unsound: Collection[str] = ()  # the sections that the schema has found fault with
    # Keys, dotted or bare, that are absent for a reason already reported.
    excused: Collection[str] = ()

    def complain(self, key: str | Place, rest: str) -> None:
        """Note a problem, whose sentence is its key and then `rest`."""
        self.problems.append(keyed(key, rest))

    @cached_property
    def strata(self) -> Strata:
        return strata_of(self.axes)

    @cached_property
    def shares(self) -> np.ndarray:
        """Each group's part of its age, by region and group."""
        if self.axes["age"] and (shares := shares_of(self.document, self.axes)) is not None:
            return shares[:, self.strata.age_of, self.strata.risk_of]
        return np.ones((len(self.axes["region"] or "1"), len(self.axes["age"] or "1")))

    def by_whole_age(self) -> "Quantities":
        """A reader that knows of no risks, and adds to the same problems."""
        return replace(self, axes=without_risks(self.axes))

    def missing(self, path: Place, advice: str = "add it") -> None:
        if dotted(path) not in self.excused and path[-1] not in self.excused:
            self.complain(path, f"is missing; {advice}.")

    def array(self, *path: str, outer: str | None = None) -> np.ndarray:
        """`outer` is an axis that the value has before the quantity's own."""
        return np.array(self._values(path, outer), dtype=float)

    def number(self, *path: str) -> float:
        return float(self._values(path))

    def each(self, section: str, axis: str, key: str) -> np.ndarray:
        """One key of every region, variant or vaccine, along a new first axis."""
        names = self.axes[axis] or ("",)
        return np.array([self._values((section, name, key)) for name in names], dtype=float)

    def by_region(self, value: Any, bounds: Bounds, place: Place) -> list[float]:
        """A value that is no quantity of the schema: one number, or one for each region."""
        return self._walk(value, ("region",), Quantity(bounds, ("region",)), place)

    def by_group(self, value: Any, bounds: Bounds, place: Place) -> list[float]:
        """A value that is no quantity of the schema, by age, risk or group."""
        return self._walk(value, ("age",), Quantity(bounds, ("age",)), place)

    def checked(self, value: Any, bounds: Bounds, place: Place) -> float:
        """One number that is no quantity of the schema."""
        return float(self._walk(value, (), Quantity(bounds), place))

    def day(self, value: Any, bounds: Bounds, place: Place) -> float:
        """A day, or its date, that is no quantity of the schema."""
        return float(self._walk(value, (), Quantity(bounds, dated=True), place))

    def date_of(self, day: float) -> datetime.date | None:
        start = self.document.get("start")
        dated = type(start) is datetime.date and start.year in YEARS
        return start + datetime.timedelta(days=int(day)) if dated and start else None

    def group(self, region: int, age: int) -> str:
        """Words for one group, such as " in North at age 65+"; none where there is no other."""
        regions, ages = self.axes["region"] or (), self.axes["age"] or ()
        where = f" in {regions[region]}" if len(regions) > 1 else ""
        among = "in group" if self.axes["risk"] else "at age"
        return where + (f" {among} {ages[age]}" if len(ages) > 1 else "")

    def _values(self, path: tuple[str, ...], outer: str | None = None) -> Any:
        found = find_quantity(path)
        assert found, path
        quantity, value = found[0], at(self.document, *path)
        if (axes := axes_for(quantity, value, self.axes)) is not self.axes:
            return replace(self, axes=axes)._values(path, outer)
        if value is None:
            default = math.nan if quantity.default is None else quantity.default
            return self._repeat(default, quantity.axes)
        if skips_first_axis(value, quantity, self.axes):
            common = self._walk(value, quantity.axes[1:], quantity, path)
            return [common] * len(self.axes[quantity.axes[0]] or "1")
        return self._walk(
            value, (outer, *quantity.axes) if outer else quantity.axes, quantity, path
        )

    def _repeat(self, value: Any, axes: tuple[str, ...]) -> Any:
        for axis in reversed(axes):
            value = [value] * len(self.axes[axis] or "1")
        return value

    def _refuse(self, place: Place, text: str, axes: tuple[str, ...]) -> Any:
        self.complain(place, f"{text}")
        return self._repeat(math.nan, axes)

    def _walk(self, value: Any, axes: tuple[str, ...], quantity: Quantity, place: Place) -> Any:
        if quantity.dated and type(value) is datetime.date:
            return self._dated(value, axes, quantity, place)
        if "age" in axes and self.axes["risk"] and self.axes["age"]:
            if axes == ("age",) and (quantity.people or isinstance(value, list | dict)):
                return self._by_group(value, quantity, place)
            if quantity.people and type(value) in (int, float):
                return self._repeat(self._by_group(value, quantity, place), axes[:-1])
        if type(value) in (int, float):
            if quantity.bounds.holds(value) or value == quantity.default:
                return self._repeat(value, axes) if axes else value
            return self._refuse(
                place, f"is {show(value)}; {quantity.bounds.complaint(value)}", axes
            )
        if not axes or not isinstance(value, list | dict):
            return self._refuse(place, f"is {show(value)}; {_expected(value, axes)}", axes)
        names, inner = self.axes[axes[0]], axes[1:]
        if names is None:
            for key, item in enumerate(value) if isinstance(value, list) else value.items():
                self._walk(item, inner, quantity, (*place, key))
            return self._repeat(math.nan, axes)
        if isinstance(value, dict):
            return self._table(value, names, axes, quantity, place)
        if len(value) != len(names):
            which = "days / period_days" if axes[0] == "period" else listing(names)
            text = f"has {len(value)} entries; it needs {len(names)}, one for each {axes[0]}"
            return self._refuse(place, f"{text} ({which}).", axes)
        if axes[1:] == axes[:1] and not all(isinstance(row, list | dict) for row in value):
            return self._refuse(place, "must be a list of rows, each a list of numbers.", axes)
        return [self._walk(item, inner, quantity, (*place, i)) for i, item in enumerate(value)]

    def _dated(
        self, date: datetime.date, axes: tuple[str, ...], quantity: Quantity, place: Place
    ) -> Any:
        if (start := self.date_of(0)) is None:
            return self._refuse(place, f"is {date}, which needs the date of day 0 in start.", axes)
        if date < start and quantity.bounds.low == 0:
            return self._refuse(place, f"is {date}, before start.", axes)
        if not quantity.bounds.holds(day := (date - start).days):
            text = f"is {date}, which is day {day}; {quantity.bounds.complaint(day)}"
            return self._refuse(place, text, axes)
        return self._repeat(day, axes)

    def _by_group(self, value: Any, quantity: Quantity, place: Place) -> list[Any]:
        given, labels = GroupValues(value, self.strata, place), self.strata.labels
        missing = [name for name, entry in zip(labels, given.entries, strict=True) if not entry]
        if missing and not (quantity.sparse or given.problems):
            self.complain(place, f"has no value for {listing(missing)}.")
        for entry in given.spare if quantity.people else ():
            if entry.value != 0:
                text = "has people, but risks.share gives that risk none of that age."
                self.complain(entry.place, text)
        self.problems += given.problems
        shares = np.ones(len(labels))
        if quantity.people and place[1] in (regions := self.axes["region"] or ()):
            shares = self.shares[regions.index(str(place[1]))]
        # Several groups may have one entry, which is checked and complained of once.
        distinct = {entry.place: entry.value for entry in given.entries if entry}
        numbers = {own: self._walk(each, (), quantity, own) for own, each in distinct.items()}
        absent = quantity.default if quantity.sparse else math.nan
        return [
            numbers[entry.place] * (share if entry.of_whole_age else 1) if entry else absent
            for entry, share in zip(given.entries, shares.tolist(), strict=True)
        ]

    def _table(
        self,
        value: dict[str, Any],
        names: tuple[str, ...],
        axes: tuple[str, ...],
        quantity: Quantity,
        place: Place,
    ) -> Any:
        known = set(names)
        unknown = [key for key in value if key not in known]
        for key in unknown[: max(1, MOST_SHOWN - len(self.problems))]:
            self.complain(place, f": {axes[0]} {not_one_of(key, names)}")
        missing = [name for name in names if name not in value]
        if missing and not quantity.sparse and len(missing) > len(unknown):
            self.complain(place, f"has no value for {axes[0]} {listing(missing)}.")
        absent = self._repeat(quantity.default if quantity.sparse else math.nan, axes[1:])
        return [
            self._walk(value[name], axes[1:], quantity, (*place, name)) if name in value else absent
            for name in names
        ]


def axes_for(quantity: Quantity, value: object, axes: Axes) -> Axes:
    """Those along which a value runs. A contact matrix may be by whole age or by group."""
    if not quantity.whole_ages or axes["risk"] == ():
        return axes
    return without_risks(axes, quantity.axes == ("age", "age") and is_by_group(value, axes))


def is_by_group(matrices: object, axes: Axes) -> bool:
    """Whether a matrix, or the first in a table by region, has rows labelled by group."""
    if isinstance(matrices, dict) and matrices and matrices.keys() <= set(axes["region"] or ()):
        matrices = next(iter(matrices.values()))
    labelled = isinstance(matrices, dict) and not matrices.keys().isdisjoint(axes["age"] or ())
    return labelled and bool(axes["risk"])


def skips_first_axis(value: object, quantity: Quantity, axes: Axes) -> bool:
    """Whether a value that may be by region (or variant) and then age is by age alone, say."""
    if quantity.inner_lists and is_flat_list(value):
        return True
    if not (isinstance(value, dict) and may_skip_first_axis(quantity)):
        return False
    first, ages = set(axes[quantity.axes[0]] or ()), set(strata_of(axes).names)
    return first.isdisjoint(value) and not ages.isdisjoint(value)


def may_skip_first_axis(quantity: Quantity) -> bool:
    by_age = quantity.axes in (("region", "age"), ("variant", "age"))
    return by_age and not quantity.sparse


def is_flat_list(value: object) -> bool:
    return isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)


def _expected(value: object, axes: tuple[str, ...]) -> str:
    forms = f"a number, or a list or table by {axes[0]}" if axes else "one number"
    found = re.fullmatch(r"\s*(\d{1,15}(?:[.,]\d{1,2})?)\s*(%?)\s*", str(value)[:99])
    if not (found and isinstance(value, str)):
        return f"it must be {forms}."
    meant = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
    return f"it must be {forms}. Did you mean {meant:.12g}, without quotation marks?"
