"""The fit of a PEtab problem."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeline.optimizer.multistart import MultiStart
from pipeline.plots.labels import Context
from pipeline.results.base import Result, figure, file
from pipeline.runtime.display import Block, Table
from pipeline.runtime.files import write_text
from pipeline.runtime.wording import short
from pipeline.tables.sheets import defused

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Starts whose objectives differ by less have found the same optimum.
SAME_OPTIMUM = 0.01
# Such as -1;1, which a table needs as it is, and which no spreadsheet can misuse.
_PLAIN = re.compile(r"[\w.;+-]*")


@dataclass(frozen=True, eq=False)
class PetabFit(Result):
    """`estimates` are on a linear scale; `log_likelihood` leaves out any priors.

    `table` is the measurement table, with the columns `simulation` and `noise` added. `sbml` is
    the model with the estimates in it, set up for `condition`, the first one measured.
    `converged` and `multistart` are None where the nominal values were only scored.

    `intervals` has the `low` and `high` of each estimate, at the probability `level`; those of
    the `open_ended` parameters reach a bound. They come from `profiles` if there are any, and
    else from Fisher's information. `parameter_table` has the estimates as nominal values.
    """

    log_likelihood: float
    estimates: dict[str, float]
    table: pd.DataFrame
    sbml: str
    condition: str
    converged: bool | None = None
    multistart: MultiStart | None = None
    inputs: tuple[Path, ...] = ()
    intervals: dict[str, dict[str, float]] = field(default_factory=dict)
    level: float | None = None
    open_ended: tuple[str, ...] = ()
    profiles: pd.DataFrame | None = None
    parameter_table: pd.DataFrame | None = None

    @property
    def starts(self) -> list[float]:
        """The log-likelihood, with any log-priors, at which each start ended; best first."""
        ranked = self.multistart.ranked if self.multistart else []
        return [-float(solution.objective) for solution in ranked]

    @property
    def _interval_method(self) -> str | None:
        if not self.intervals:
            return None
        return "fisher" if self.profiles is None else "profile"

    @file("result.json")
    def to_json(self) -> dict[str, Any]:
        return {
            "log_likelihood": self.log_likelihood,
            "estimates": self.estimates,
            "intervals": self.intervals,
            "interval_level": self.level,
            "interval_method": self._interval_method,
            "open_ended": list(self.open_ended),
            "converged": self.converged,
            "starts": self.starts,
            "failed_starts": self.multistart.failed if self.multistart else 0,
        }

    def describe(self) -> Iterator[Block]:
        header = ["Parameter", "Estimate" if self.multistart else "Nominal value"]
        rows = [
            [id, f"{value:.7g}", *(f"{end:.4g}" for end in self.intervals.get(id, {}).values())]
            for id, value in self.estimates.items()
        ]
        yield Table("", [*header, "Low", "High"] if self.intervals else header, rows)
        if self.intervals:
            source = (
                "Fisher's information" if self.profiles is None else "profiles of the likelihood"
            )
            yield f"Low and high bound a {self.level:.0%} interval, from {source}."
        if self.open_ended:
            yield f"The interval ends at a bound for {short(', '.join(self.open_ended), 200)}."
        yield f"Log-likelihood: {self.log_likelihood:.4f}"
        if self.multistart:
            same = sum(value > self.starts[0] - SAME_OPTIMUM for value in self.starts)
            ran = len(self.multistart.solutions)
            yield f"{same} of {ran} starts reached it, and {self.multistart.failed} failed."
        if self.converged is False:
            yield "The best start has not converged."
        if self.table["simulationConditionId"].nunique() > 1:
            yield f"The fitted model is set up for condition {self.condition}."

    @file("fitted.xml")
    def _model(self) -> Callable[[Path], object]:
        return lambda path: write_text(path, self.sbml)

    @file("fit.csv")
    def _table(self) -> pd.DataFrame:
        return self.table

    @file("fitted_parameters.tsv", when=lambda fit: fit.parameter_table is not None)
    def _parameters(self) -> Callable[[Path], object]:
        return _petab_table(self.parameter_table)

    @file("fitted_simulations.tsv")
    def _simulations(self) -> Callable[[Path], object]:
        table = self.table.assign(measurement=self.table["simulation"])
        table = table.drop(columns=["simulation", "noise"])
        return _petab_table(table.rename(columns={"measurement": "simulation"}))

    @file("profiles.csv", when=lambda fit: fit.profiles is not None)
    def _profiles(self) -> pd.DataFrame:
        return self.profiles

    @file("starts.h5", when=lambda fit: fit.multistart)
    def _starts(self) -> Callable[[Path], object]:
        assert self.multistart is not None
        return self.multistart.write_hdf5

    @figure("fit")
    def _draw_fit(self) -> Figure:
        from pipeline.plots.petab import draw_measurements

        return draw_measurements(self.table)

    @figure("waterfall", when=lambda fit: fit.multistart)
    def _draw_waterfall(self) -> Figure:
        from pipeline.plots.waterfall import draw_waterfall

        assert self.multistart is not None
        return draw_waterfall(
            {"": self.multistart}, "Minus log-likelihood", Context(), SAME_OPTIMUM
        )

    @figure("profiles", when=lambda fit: fit.profiles is not None)
    def _draw_profiles(self) -> Figure:
        from pipeline.plots.petab import draw_profiles

        assert self.level is not None
        return draw_profiles(self.profiles, self.intervals, self.level)


def _petab_table(table: pd.DataFrame) -> Callable[[Path], object]:
    def safe(cell: Any) -> Any:
        return defused(cell) if isinstance(cell, str) and not _PLAIN.fullmatch(cell) else cell

    text = table.map(safe).rename(columns=safe).to_csv(sep="\t", index=False, lineterminator="\n")
    return lambda path: write_text(path, text)
