"""Reading the tables that a scenario names into its document."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np
from pydantic import ValidationError

from pipeline.readers.age_bands import Pyramid, require_cover
from pipeline.readers.contacts import grouped_contacts, is_square
from pipeline.readers.deliveries import read_supply
from pipeline.readers.population import pyramids_of, read_population
from pipeline.readers.regions import read_regions
from pipeline.readers.sections import Supply
from pipeline.runtime.digests import as_read
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.limits import MAX_ENTRIES, MAX_MATRIX_REGIONS
from pipeline.runtime.messages import Names, dotted, keyed, listing, not_one_of, report, show
from pipeline.scenario.axes import Axes, at, find_axes, is_number, size_problems, strata_of
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.editing import Document, contacts_by_region
from pipeline.scenario.estimates import fitted_periods, levels_may_continue
from pipeline.scenario.linked import keys
from pipeline.scenario.linked.by_region import read_regional
from pipeline.scenario.linked.draws import read_draws
from pipeline.scenario.linked.history import inline_history, people_of
from pipeline.scenario.linked.model_file import read_model_regions
from pipeline.scenario.overrides import replaced
from pipeline.scenario.own_model.sections import schema_of
from pipeline.scenario.risks import with_shares_of_regions
from pipeline.scenario.schema import FRACTION, QUANTITIES
from pipeline.scenario.toml_file import schema_problems
from pipeline.tables.ages import is_age_label
from pipeline.tables.frames import InMemory
from pipeline.tables.matrices import Square, read_square
from pipeline.tables.notes import about, file_name
from pipeline.tables.sheets import split_sheet

_MOST_FROM_A_FILE = 15
_MOST_BANDS = 150


class _ReportedElsewhere(Exception):
    """A table cannot be read without a key that has a problem of its own."""


@dataclass
class LinkedFiles:
    """Replaces paths and DataFrames in `document` by what they hold, and adds to `problems`."""

    document: Document
    folder: Path
    problems: list[Problem]
    dropped_periods: tuple[str, ...] = ()  # those of the file that an override has cut off
    inputs: list[Path] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # keys left out because of a problem
    regrouped: bool = False
    _pyramids: dict[str, Pyramid] = field(default_factory=dict)

    def read_all(self, source: object) -> None:
        self._refuse_if_large(source)
        self._model()
        self._regions()
        self._refuse_if_large(source)
        self._population()
        self._contacts()
        self._cross_border()
        for key in keys.REGIONAL:
            self._regional(key)
        self._supply()
        self._history()
        self._draws()
        self._reports()
        if any(at(self.document, *key) is not None for key in keys.READING_KEYS):
            self.problems += schema_problems(
                schema_of(self.document), self.document, keys.READING_KEYS
            )
            for key in keys.READING_KEYS:
                self._drop(key)

    @property
    def _axes(self) -> Axes:
        return find_axes(self.document)

    def _refuse_if_large(self, source: object) -> None:
        if too_large := size_problems(self.document, self._axes):
            report(source, self.problems + too_large)

    def _table(self, given: str | InMemory) -> Path | InMemory:
        if isinstance(given, InMemory):
            return given
        path = self.folder / given.replace("\\", "/")  # as written on Windows
        if (file := split_sheet(path)[0]) not in self.inputs:
            self.inputs += as_read([file])
        return path

    def _set(self, key: KeyPath, value: Any) -> None:
        self.document = replaced(self.document, key, value)

    def _drop(self, key: KeyPath) -> None:
        if isinstance(parent := at(self.document, *key[:-1]), dict):
            self._set(key[:-1], {name: v for name, v in parent.items() if name != key[-1]})

    @contextmanager
    def _reading(self, key: KeyPath, *explains: str) -> Iterator[None]:
        """Note a file's problems and carry on without its key, so that all are shown at once."""
        try:
            yield
            return
        except _ReportedElsewhere:
            pass
        except InputError as error:
            self.problems += self._of_table(key, error)
        self.unread += [dotted(key), *explains]
        self._drop(key)

    def _of_table(self, key: KeyPath, error: InputError) -> Iterator[Problem]:
        name, given, file = dotted(key), at(self.document, *key), file_name(error.source)
        # Room is left for the other files' problems.
        for each in error.problems[:_MOST_FROM_A_FILE]:
            yield Problem("", f"{each.place or file}: {each.cause}", name, error.source, each.row)
        if len(error.problems) > _MOST_FROM_A_FILE:
            count = f"{file} has {len(error.problems):,} problems in all."
            yield Problem("", count, name, error.source)
        if not error.problems:
            # A table in memory is named by its key already.
            text = str(error) if isinstance(given, InMemory) else f"{name}: {error}"
            yield Problem(
                "", text, name, str(self.folder / given) if isinstance(given, str) else ""
            )

    def _need(self, axis: str) -> tuple[str, ...]:
        if (names := self._axes[axis]) is None:
            raise _ReportedElsewhere
        return names

    def _model(self) -> None:
        if isinstance(given := at(self.document, *keys.MODEL), str):
            from pipeline.sbml.read.source import read_source

            with self._reading(keys.MODEL):
                path = Path(str(self._table(given)))
                label, text = read_source(path)
                self._set(("sbml", "source"), label.replace(str(path), path.name))
                self._set(("sbml", "text"), text)
                self._drop(keys.MODEL)

    def _regions(self) -> None:
        if _is_table(given := self.document.get("regions")):
            with self._reading(("regions",)):
                if "sbml" in self.document:
                    self._set(("regions",), read_model_regions(self._table(given), self.document))
                    return
                ages = self._need("whole age") if "ages" in self.document else None
                variants, stages = self._need("variant"), self.document.get("stages")
                imported = [
                    v for v in variants if at(self.document, "variants", v, "imports") is not None
                ]
                regions, self._pyramids = read_regions(
                    self._table(given),
                    ages,
                    variants,
                    list(stages) if isinstance(stages, dict) else [],
                    imported,
                    self._need("risk"),
                )
                self._set(("regions",), regions)
                if self._need("risk"):
                    self.document = with_shares_of_regions(self.document)

    def _population(self) -> None:
        given = at(self.document, *keys.POPULATION)
        if given is not None and "sbml" in self.document:
            self.problems.append(
                keyed("ages.population", "has no place beside [sbml]; use people_per_unit.")
            )
        if given is None or "sbml" in self.document:
            return
        unit = at(self.document, "ages", "population_unit")
        unit = unit if is_number(unit) and 0 < unit <= 1e9 else 1
        with self._reading(keys.POPULATION, "susceptible"):
            regions, ages = self._need("region"), self._need("whole age")
            files = dict.fromkeys(regions, given) if _is_table(given) else given
            if not (isinstance(files, dict) and all(map(_is_table, files.values()))):
                raise InputError("give a table's path, or a table of paths by region.")
            for region in files.keys() - regions:
                raise InputError(f"region {not_one_of(region, regions)}")
            for file in dict.fromkeys(files.values()):
                own = [region for region in files if files[region] == file]
                pyramids = read_population(self._table(file), unit)
                for region, pyramid in zip(own, pyramids_of(file, pyramids, own), strict=True):
                    with about(file if "" in pyramids else f"{file}, {region}"):
                        if all(map(is_age_label, ages)):
                            require_cover(pyramid.bands, ages)
                        self._pyramids[region] = pyramid
                        self._fill_susceptible(
                            region, "" in pyramids and _is_table(given) and len(own) > 1
                        )

    def _fill_susceptible(self, region: str, shared: bool) -> None:
        """Whoever is not said to be recovered or infected is susceptible."""
        entry = self.document["regions"][region]
        if not isinstance(entry, dict) or "susceptible" in entry:
            return
        if shared:
            raise InputError("it has no region column, so it cannot tell each region's size.")
        self._need("age")
        read = Quantities(self.document, self._axes)
        others = read.strata.by_age(people_of(read, region))
        left = self._pyramids[region].grouped(self._need("whole age")) - others
        if (left < 0).any():
            raise InputError(
                f"{show(region)} has more people recovered and infected than it has people. "
                "If it counts in thousands, set ages.population_unit = 1000."
            )
        self._set(("regions", region, "susceptible"), left.tolist())

    def _contacts(self) -> None:
        given = at(self.document, *keys.CONTACTS)
        if not contacts_by_region(given, self._axes):
            with self._reading(keys.CONTACTS):
                self._contact_matrix(keys.CONTACTS, None)
            return
        for region in list(given)[: MAX_ENTRIES["region"]]:
            with self._reading((*keys.CONTACTS, region)):
                self._contact_matrix((*keys.CONTACTS, region), region)
            if region not in at(self.document, *keys.CONTACTS):
                self._set((*keys.CONTACTS, region), 1.0)  # stands in, so that it is not also missed

    def _contact_matrix(self, key: KeyPath, region: str | None) -> None:
        given, bounds = at(self.document, *key), QUANTITIES[keys.CONTACTS].bounds
        if _is_table(given):
            groups = self._need("age")
            names = strata_of(self._axes).names
            square = read_square(self._table(given), bounds, _MOST_BANDS, names=names)
            if self._axes["risk"] and Names(groups).find((square.row_labels or [""])[0]) >= 0:
                self._set(key, dict(zip(groups, square.ordered(groups).tolist(), strict=True)))
                return
        elif is_square(given, bounds) and len(given) != len(self._need("whole age")):
            square = Square(dotted(key), np.array(given, dtype=float))
        else:
            return

        def pyramids() -> list[Pyramid]:
            regions = [region] if region else self._need("region")
            if missing := [name for name in regions if name not in self._pyramids]:
                if dotted(keys.POPULATION) in self.unread:
                    raise _ReportedElsewhere
                raise InputError(
                    f"{square.source} has other age bands than ages.groups. Regrouping needs the "
                    f"people of {listing(missing)} in bands at least as fine; set ages.population."
                )
            return [self._pyramids[name] for name in regions]

        bands = at(self.document, "ages", "contact_bands")
        bands = (
            bands if isinstance(bands, list) and all(isinstance(b, str) for b in bands) else None
        )
        matrix, regrouped = grouped_contacts(square, self._need("whole age"), bands, pyramids)
        self.regrouped |= regrouped
        self._set(key, matrix.tolist())

    def _cross_border(self) -> None:
        if _is_table(given := at(self.document, *keys.CROSS_BORDER)):
            with self._reading(keys.CROSS_BORDER):
                regions, most = self._need("region"), MAX_MATRIX_REGIONS
                square = read_square(self._table(given), FRACTION, most, diagonal=0, names=regions)
                self._set(keys.CROSS_BORDER, square.ordered(regions).tolist())

    def _regional(self, key: KeyPath) -> None:
        if _is_table(given := at(self.document, *key)):
            with self._reading(key):
                regions, periods = self._need("region"), self._need("period")
                table = self._table(given)
                continues = key[-1] == "contact_level" and levels_may_continue(self.document)
                least = (fitted_periods(self.document) or 1) if continues else None
                dropped = self.dropped_periods
                self._set(key, read_regional(table, key, regions, periods, dropped, least))

    def _timeline(self) -> tuple[datetime.date | None, np.ndarray]:
        """The date of day 0, and the days on which periods begin and the last one ends."""
        start = self.document.get("start")
        if start is not None and type(start) is not datetime.date:
            raise _ReportedElsewhere
        begins = np.arange(len(self._need("period"))) * self.document["period_days"]
        return start, np.append(begins, self.document["days"]).astype(float)

    def _supply(self) -> None:
        if "supply" not in self.document:
            return
        try:
            supply = Supply.model_validate(self.document["supply"])
        except ValidationError:
            self.unread.append("doses_per_day")
            return
        with self._reading(("supply",), "doses_per_day"):
            if not _is_table(supply.deliveries):
                raise InputError(f"deliveries is {show(supply.deliveries)}; give a table's path.")
            table, vaccines = self._table(supply.deliveries), self._need("vaccine")
            daily = read_supply(
                table, supply, vaccines, *self._timeline(), self._axes["region"] or ()
            )
            for vaccine, doses in daily.items():
                key = ("vaccines", vaccine, "doses_per_day")
                if at(self.document, *key) is not None:
                    self.problems.append(
                        keyed(
                            key,
                            f"is given, but {supply.deliveries} also delivers this "
                            "vaccine. Remove one of them.",
                        )
                    )
                elif isinstance(at(self.document, *key[:2]), dict):
                    self._set(key, doses)

    def _history(self) -> None:
        if not _is_table(given := at(self.document, *keys.DOSES_GIVEN)):
            return
        with self._reading(keys.DOSES_GIVEN):
            wrong = schema_problems(schema_of(self.document), self.document, [("history",)])
            if wrong or None in self._axes.values() or "susceptible" in self.unread:
                self.problems += wrong
                raise _ReportedElsewhere
            read = Quantities(self.document, self._axes)
            history = inline_history(self._table(given), read, self._pyramids, *self._timeline())
            self._set(("history",), self.document["history"] | history)

    def _draws(self) -> None:
        if _is_table(given := at(self.document, *keys.DRAWS)):
            with self._reading(keys.DRAWS):
                self._set(keys.DRAWS, read_draws(self._table(given)))

    def _reports(self) -> None:
        """Only a fit reads them. A file is noted as an input, and a DataFrame kept as rows."""
        if _is_table(given := at(self.document, *keys.REPORTS)):
            with self._reading(keys.REPORTS):
                if isinstance(table := self._table(given), InMemory):
                    rows = [["" if c is None else str(c) for c in row] for row in table.rows()]
                    self._set(keys.REPORTS, rows)
        elif isinstance(given, list):
            for name in filter(_is_table, given):
                self._table(name)


def _is_table(value: object) -> TypeGuard[str | InMemory]:
    return isinstance(value, str | InMemory)
