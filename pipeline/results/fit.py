"""A scenario fitted to reports."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.fitting.settings import is_reported_share
from pipeline.results.base import Result, figure, file
from pipeline.results.outcomes import context_of
from pipeline.runtime.display import Block, Table
from pipeline.runtime.files import write_text
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import dotted, listing
from pipeline.runtime.wording import amount, count, number
from pipeline.scenario.examples import BUNDLED
from pipeline.scenario.fit import fitted_to
from pipeline.scenario.linked.model_file import MODEL_FILE, with_model_beside
from pipeline.scenario.load import document_toml
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAWS, _LEVELS = "draws.csv", "fitted_contact_level.csv"
_MOST_LISTED = 30
NOT_PROVED = (
    "A good fit does not prove the model right. A model with no vaccine may fit about as well, so "
    "it does not confirm the lives saved; and the intervals take every value that was not "
    "estimated as known."
)


@dataclass(frozen=True)
class Estimate:
    """The most probable value and its 90% interval. Unless `informed`, they are the prior's."""

    value: float
    low: float
    high: float
    informed: bool = True


@dataclass(frozen=True)
class Holdout:
    """The errors of the forecast and of "last week repeats", and the part within the 90% band."""

    error: float
    naive_error: float
    coverage: float
    reports: int


def error_of(rows: pd.DataFrame, column: str = "fitted") -> float:
    """Σ|model − reported| / Σ reported; where nothing was reported, the model's own sum."""
    reported = rows[column].clip(rows["observed"], rows.get("at_most", rows["observed"]))
    return float((rows[column] - reported).abs().sum() / max(reported.sum(), 1))


@dataclass(frozen=True, eq=False)
class FitResult(Result):
    """`scenario` holds the estimates and their joint draws, and every other study takes it.

    `table` has a row for each report, with the model's value and the middle 90% of what could
    have been reported. `estimates` are by dotted key, `dispersion` by series and region, and
    `attack_rates` by region. `starts` has minus each start's log posterior, best first, or None
    if it broke down. `notes` say all that was changed or left out of the data.
    """

    scenario: Scenario
    estimates: dict[str, Estimate]
    table: pd.DataFrame
    log_likelihood: float
    dispersion: dict[str, dict[str, float]]
    attack_rates: dict[str, float]
    starts: list[float | None]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    data: tuple[Path, ...] = ()
    inputs: tuple[Path, ...] = field(default=(), repr=False)

    @property
    def error(self) -> float:
        """Σ|model − reported| / Σ reported, over all the reports fitted."""
        return error_of(self._fitted)

    @property
    def errors(self) -> dict[str, float]:
        """The same for each region."""
        return self._errors_by("region")

    @property
    def holdout(self) -> Holdout | None:
        """The score on the weeks held out, of each series that had a report before them."""
        if "naive" not in self.table or (rows := self.table.dropna(subset="naive")).empty:
            return None
        at_most = rows.get("at_most", rows["observed"])
        covered = ((rows["low"] <= at_most) & (rows["observed"] <= rows["high"])).mean()
        return Holdout(error_of(rows), error_of(rows, "naive"), float(covered), len(rows))

    @property
    def uninformed(self) -> list[str]:
        """The keys of the estimates that the reports did not inform."""
        return [key for key, each in self.estimates.items() if not each.informed]

    @property
    @file(_DRAWS, when=lambda result: result.draws.size)
    def draws(self) -> pd.DataFrame:
        """The joint draws: a row each, and a column for each dotted key."""
        drawn = (each for each in self.scenario.uncertainty if each.draws is not None)
        return pd.DataFrame({each.key: each.draws for each in drawn})

    @file("fit.json")
    def to_json(self) -> dict[str, Any]:
        return {
            "estimates": {key: asdict(each) for key, each in self.estimates.items()},
            "error": self.error,
            "errors": self.errors,
            "series_errors": self._errors_by("series"),
            "holdout": self.holdout and asdict(self.holdout),
            "uninformed": self.uninformed,
            "log_likelihood": self.log_likelihood,
            "dispersion": self.dispersion,
            "attack_rates": self.attack_rates,
            "starts": self.starts,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def describe(self) -> Iterator[Block]:
        yield f"{self.scenario.name}, fitted to {fitted_to(self.scenario)}."
        for series, rows in self._fitted.groupby("series", sort=False):
            yield self._by_region(series, rows)
        if shown := self._shown():
            cells = [
                [key, number(e.value), f"{number(e.low)} to {number(e.high)}"] for key, e in shown
            ]
            yield Table("", ["Estimate", "Value", "90% interval"], cells)
        if hidden := len(self.estimates) - len(shown):
            yield f"{amount(hidden, 'estimate')} by region are in fit.json."
        if self.estimates:
            yield self._what_was_not_informed()
        if score := self.holdout:
            verdict = "better" if score.error < score.naive_error else "no better"
            yield (
                f"On {amount(score.reports, 'report')} held out, the forecast's error is "
                f'{score.error:.1%}, which is {verdict} than "last week repeats" '
                f"({score.naive_error:.1%}). Its 90% bands cover {score.coverage:.0%} of them."
            )
        if broke := self.starts.count(None):
            yield f"{broke} of {len(self.starts)} starts broke down."
        yield from self.notes
        yield NOT_PROVED

    @property
    def _fitted(self) -> pd.DataFrame:
        return self.table[~self.table["held_out"]] if "held_out" in self.table else self.table

    def _errors_by(self, column: str) -> dict[str, float]:
        return {name: error_of(rows) for name, rows in self._fitted.groupby(column, sort=False)}

    def _by_region(self, series: str, rows: pd.DataFrame) -> Table:
        def line(name: str, own: pd.DataFrame) -> list[str]:
            sums = [count(own[column].sum()) for column in ("observed", "fitted")]
            return [name, *sums, f"{error_of(own):.1%}" if own["observed"].any() else ""]

        lines = [line(*each) for each in rows.groupby("region", sort=False)]
        total = line("All", rows) if len(lines) > 1 else ()
        return Table(f"Sum of {series}:", ["Region", "Reported", "Fitted", "Error"], lines, total)

    def _shown(self) -> list[tuple[str, Estimate]]:
        few = len(self.estimates) <= _MOST_LISTED
        return [each for each in self.estimates.items() if few or not self._is_regional(each[0])]

    def _is_regional(self, key: str) -> bool:
        path = split_key(key)
        if is_reported_share(path):
            return len(path) > 5  # a week of a share that drifts
        return path[0] == "disease" and path[2:3] != () and path[2] in self.scenario.regions

    def _what_was_not_informed(self) -> str:
        if not self.uninformed:
            return "The reports informed every estimate."
        paths = list(map(split_key, self.uninformed))
        walking = Counter(path[2] for path in paths if path[1] == "contact_level" and path[3:])
        parts = []
        for periods in sorted(set(walking.values())):
            regions = [region for region, own in walking.items() if own == periods]
            where = "every region" if len(regions) == len(self.scenario.regions) > 1 else ""
            first = self.scenario.periods - periods + 1
            parts.append(f"contact levels from period {first} on in {where or listing(regions, 6)}")
        if others := [
            dotted(path) for path in paths if not (path[1] == "contact_level" and path[3:])
        ]:
            parts.append(listing(others, 6))
        text = f"Not informed by the reports, so left to the prior: {'; '.join(parts)}."
        return (
            f"{text} Those contact levels continue from the last informed one." if walking else text
        )

    def _has_levels(self) -> bool:
        return sum(key.startswith("disease.contact_level.") for key in self.estimates) == (
            self.scenario.contact_level.size
        )

    @file("fit.csv")
    def _reports(self) -> pd.DataFrame:
        return self.table

    @file(_LEVELS, when=_has_levels)
    def _levels(self) -> pd.DataFrame:
        axes = self.scenario.regions, range(1, self.scenario.periods + 1)
        index = pd.MultiIndex.from_product(axes, names=["region", "period"])
        return pd.Series(self.scenario.contact_level.ravel(), index).reset_index(
            name="contact_level"
        )

    @file("fitted.toml")
    def _scenario_writer(self) -> Callable[[Path], object]:
        return lambda path: write_text(path, document_toml(self._document_in(path.parent)))

    @file(MODEL_FILE, when=lambda result: result.scenario.sbml)
    def _model_writer(self) -> Callable[[Path], object]:
        text = with_model_beside(self.scenario.document)[1][MODEL_FILE]
        return lambda path: write_text(path, text)

    def _document_in(self, folder: Path) -> dict[str, Any]:
        """The scenario, with the paths of the tables that are written beside it."""
        document = with_model_beside(self.scenario.document)[0]
        if self._has_levels():
            document["disease"] = document["disease"] | {"contact_level": _LEVELS}
        if self.draws.size:
            document["uncertainty"] = document["uncertainty"] | {"draws": _DRAWS}
        document["fit"] = {key: value for key, value in document["fit"].items() if key != "data"}
        if paths := [_seen_from(folder, path) for path in self.data]:
            document["fit"] = {"data": paths if paths[1:] else paths[0]} | document["fit"]
        return document

    @figure("fit")
    def _draw(self) -> Figure:
        from pipeline.plots.fit import draw_reports

        return draw_reports(self.table, self.error, context_of(self.scenario))

    @figure("contact_level", when=_has_levels)
    def _draw_levels(self) -> Figure:
        from pipeline.plots.fit import draw_levels

        s = self.scenario
        own = [e for key, e in self.estimates.items() if key.startswith("disease.contact_level.")]
        levels = np.array([[e.value, e.low, e.high, e.informed] for e in own])
        by_region = dict(zip(s.regions, levels.reshape(len(s.regions), -1, 4), strict=True))
        return draw_levels(by_region, s.boundaries, context_of(s))


def _seen_from(folder: Path, path: Path) -> str:
    """Relative, so that a project can be moved whole; but the package may lie anywhere."""
    path = path.resolve()
    with suppress(ValueError):  # on another drive
        if not path.is_relative_to(BUNDLED.resolve()):
            path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix()
