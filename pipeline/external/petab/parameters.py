"""A PEtab problem's parameter table: scales, bounds, priors and starting points."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from pipeline.runtime.errors import InputError

# The natural logarithm of each scale's base.
LOG_BASES = {"lin": math.nan, "log": 1.0, "log10": math.log(10)}
# Near its corner, a Laplace density is given the curvature that it has this many scales away.
CORNER = 1e-4
# A linear parameter's range counts as so many decades of a logarithmic one.
_DECADES = 4


def scaled(value: float, scale: str) -> float:
    if scale == "lin":
        return value
    if not value > 0:
        return math.nan if math.isnan(value) else -math.inf
    return math.log10(value) if scale == "log10" else math.log(value)


def unscaled(x: float, scale: str) -> float:
    if scale == "lin":
        return x
    with np.errstate(over="ignore"):
        return float(np.power(10.0, x) if scale == "log10" else np.exp(x))


@dataclass(frozen=True)
class Prior:
    """A distribution of the value on `scale`: uniform from a to b, or at a with a spread of b."""

    family: str  # uniform, normal or laplace
    scale: str
    a: float
    b: float
    # The density of logNormal and logLaplace is that of the value itself, not of its logarithm.
    of_linear_value: bool = False

    def misfit(self, value: float) -> tuple[float, float, float, float]:
        """Minus the log-density, with its slope, its information and a curvature for a search.

        All but the first are by the value on a linear scale.
        """
        if self.family == "uniform":
            return math.log(self.b - self.a) if self.b - self.a < math.inf else 0.0, 0.0, 0.0, 0.0
        if self.scale != "lin" and value <= 0:
            return math.inf, 0.0, 0.0, 0.0
        z = (scaled(value, self.scale) - self.a) / self.b
        by_value = (1 if self.scale == "lin" else 1 / (value * LOG_BASES[self.scale])) / self.b
        if self.family == "normal":
            shape, slope, bend = z * z / 2 + math.log(2 * math.pi) / 2, z, 1.0
        else:
            shape, slope, bend = abs(z) + math.log(2), np.sign(z), 1 / max(abs(z), CORNER)
        shape, slope = shape + math.log(self.b), slope * by_value
        if self.of_linear_value:
            shape, slope = shape + math.log(value), slope + 1 / value
        return shape, slope, by_value * by_value, bend * by_value * by_value

    def quantile(self, part: float, low: float, high: float) -> float:
        """Of the distribution cut to these bounds. All values are on a linear scale."""
        low, high = scaled(low, self.scale), scaled(high, self.scale)
        if self.family == "uniform":
            low, high = np.clip([self.a, self.b], low, high)
            return unscaled(low + part * (high - low), self.scale)
        ends = (np.array([low, high]) - self.a) / self.b
        side = -1 if ends[0] > 0 else 1  # The lower tail has digits to spare.
        if self.family == "normal":
            first, last = special.ndtr(side * ends)
            z = special.ndtri(first + part * (last - first))
        else:
            tails = np.exp(-np.abs(ends)) / 2
            first, last = np.where(side * ends < 0, tails, 1 - tails)
            below = max(first + part * (last - first), 1e-300)
            z = math.log(2 * below) if below < 0.5 else -math.log(max(2 - 2 * below, 1e-300))
        return unscaled(float(np.clip(self.a + self.b * side * z, low, high)), self.scale)


class ParameterTable:
    """x holds the `free` parameters, each on its own scale, as do `lower` and `upper`.

    A uniform prior narrows the bounds, since nothing outside it is possible.
    """

    def __init__(self, label: str, table: pd.DataFrame) -> None:
        self.label, self.table = label, table
        own = table.get("nominalValue", {})
        self.nominal = {str(id): float(own.get(id, np.nan)) for id in table.index}
        rows = table[table["estimate"] == 1]
        self.free = list(map(str, rows.index))
        self.nominal_values = np.array([self.nominal[id] for id in self.free])
        self.scales: list[str] = rows["parameterScale"].tolist()
        for id, value in self.nominal.items():
            if math.isnan(value) and id not in self.free:
                raise InputError(f"{label}: parameter {id} is not estimated, and has no value.")
        self.priors, self._first_priors = (
            [self._prior(str(id), row, use) for id, row in rows.iterrows()]
            for use in ("objective", "initialization")
        )
        self._bounds = np.array(rows.reindex(columns=["lowerBound", "upperBound"]), float)
        for at, prior in enumerate(self.priors):
            if prior and (prior.family == "uniform" or prior.scale != "lin"):
                ends = (prior.a, prior.b) if prior.family == "uniform" else (-math.inf, math.inf)
                low, high = (unscaled(end, prior.scale) for end in ends)
                self._bounds[at] = max(self._bounds[at, 0], low), min(self._bounds[at, 1], high)
                if self._bounds[at, 0] > self._bounds[at, 1]:
                    raise InputError(
                        f"{label}: the prior of {self.free[at]} rules out all between its bounds."
                    )
        self.lower, self.upper = (self.position(each) for each in self._bounds.T)
        # A linear parameter's usual size. Its bounds may be far wider than it ever gets.
        usual = np.where(np.abs(self.nominal_values) > 0, np.abs(self.nominal_values), np.inf)
        with np.errstate(invalid="ignore"):
            self._usual_sizes = np.fmin(usual, (self.upper - self.lower) / _DECADES)
        self._log_bases = np.array([LOG_BASES[scale] for scale in self.scales])

    def _prior(self, id: str, row: pd.Series, use: str) -> Prior | None:
        kind, numbers = row.get(f"{use}PriorType"), row.get(f"{use}PriorParameters")
        kind = "parameterScaleUniform" if pd.isna(kind) else str(kind)
        place = f"{self.label}: the {use} prior of {id}, {kind},"
        if pd.isna(numbers):
            if kind in ("uniform", "parameterScaleUniform"):
                ends = row.get("lowerBound"), row.get("upperBound")
                return Prior("uniform", "lin", *ends) if kind == "uniform" else None
            raise InputError(f"{place} needs two numbers in {use}PriorParameters, as in 0;1.")
        a, b = map(float, str(numbers).split(";"))
        family = kind.removeprefix("parameterScale").removeprefix("log").lower()
        if family not in ("uniform", "normal", "laplace"):
            raise InputError(f"{place} is not part of PEtab version 1.")
        if family == "uniform" and not a < b:
            raise InputError(f"{place} needs its first number below its second.")
        if family != "uniform" and not (math.isfinite(a) and 0 < b < math.inf):
            raise InputError(f"{place} needs a finite centre and a spread above 0.")
        if kind.startswith("parameterScale"):
            return Prior(family, row["parameterScale"], a, b)
        logarithmic = kind.startswith("log")
        return Prior(family, "log" if logarithmic else "lin", a, b, logarithmic)

    def position(self, values: np.ndarray) -> np.ndarray:
        return np.array([scaled(*pair) for pair in zip(values.tolist(), self.scales, strict=True)])

    def values(self, x: np.ndarray) -> np.ndarray:
        """On a linear scale. Rounding takes none past its bounds."""
        values = [unscaled(*pair) for pair in zip(x.tolist(), self.scales, strict=True)]
        return np.clip(values, *self._bounds.T)

    def value_slopes(self, values: np.ndarray) -> np.ndarray:
        """How fast each value moves with its entry of x."""
        return np.where(np.isnan(self._log_bases), 1, values * self._log_bases)

    @property
    def units(self) -> np.ndarray:
        """Of each entry of x, such that a step of 1 is about as large in any of them."""
        return np.where(np.isnan(self._log_bases), self._usual_sizes, 1)

    def sizes(self, values: np.ndarray) -> np.ndarray:
        """A large change of each value: its own size, unless a linear one is close to 0."""
        least = np.fmin(0.01 * self._usual_sizes, 1)
        linear = np.maximum(np.abs(values), np.where(least > 0, least, 1))
        return np.where(np.isnan(self._log_bases), linear, values)

    def draw(self, generator: np.random.Generator) -> np.ndarray:
        """An x from the priors for initialization; without one, evenly between the bounds."""
        parts = generator.random(len(self.free))
        x = self.lower + parts * (self.upper - self.lower)
        for at, prior in enumerate(self._first_priors):
            if prior:
                x[at] = scaled(prior.quantile(parts[at], *self._bounds[at]), self.scales[at])
        return x.clip(self.lower, self.upper)
