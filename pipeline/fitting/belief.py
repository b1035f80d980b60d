"""What reports say of the uncertain values, with [uncertainty] as the prior.

A belief is a weighted sample. That needs no gradient, and takes every kind of uncertain value;
where the weight falls on too few members, a new sample is drawn around those (adaptive
importance sampling).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pipeline.engines.simulator import Integrator
from pipeline.fitting import noise
from pipeline.fitting.settings import Series
from pipeline.model.draws import Draws, draws_of, with_history
from pipeline.model.measures import is_level
from pipeline.model.model import Model
from pipeline.model.spec import ModelSpec
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import no_vaccine

# A sample is drawn anew, at most so many times, while it is worth fewer members than this.
_ROUNDS, ENOUGH = 6, 4.0
_WIDENING = 1.5
_STEPS = Integrator("kernel", 1.0, long_steps=True)


@dataclass(frozen=True, eq=False)
class Reports:
    """Counts between `edges`, or levels at their ends, with axes (series, interval, region)."""

    series: tuple[Series, ...]
    edges: np.ndarray
    values: np.ndarray
    dispersion: float


def expected_reports(
    model: Model, plan: Plan, series: Sequence[Series], edges: np.ndarray
) -> np.ndarray:
    """The mean of each report, with axes (draw, series, interval, region)."""
    run = model.run(plan, [each.measure for each in series], edges)
    counts = [
        (run[each.measure][:, 1:] if is_level(each.measure) else np.diff(run[each.measure], axis=1))
        * each.reported
        for each in series
    ]
    return np.stack(counts, axis=1)


@dataclass(frozen=True, eq=False)
class Belief:
    scores: np.ndarray  # member, independent value; each is standard normal under the prior
    rows: np.ndarray  # member; its row of the joint draws
    log_ratios: np.ndarray  # of the prior's density to that from which the member was drawn
    draws: Draws
    log_weights: np.ndarray

    @property
    def effective_size(self) -> float:
        return _effective_size(self.log_weights)

    def likely(self, count: int) -> list[dict[str, object]]:
        """So many members' values, evenly spaced by weight."""
        order = np.lexsort([self.rows, *self.scores.T[:1]])
        so_far = special.softmax(_tempered(self.log_weights, ENOUGH))[order].cumsum()
        chosen = order[np.searchsorted(so_far, (np.arange(count) + 0.5) / count)]
        return [dict(self.draws.changes[member]) for member in chosen]

    def updated(self, spec: ModelSpec, reports: Reports, generator: np.random.Generator) -> Belief:
        """In the light of all `reports` so far, which the scenario's history covers."""
        belief = self._weighed(spec, reports)
        if any(each.draws is not None for each in spec.uncertainty):
            return belief  # joint draws are all there is of their distribution
        for _ in range(_ROUNDS):
            if belief.effective_size >= ENOUGH:
                break
            belief = belief._redrawn(spec, generator)._weighed(spec, reports)
        return belief

    def _weighed(self, spec: ModelSpec, reports: Reports) -> Belief:
        model = Model(spec, "step", _STEPS, with_history(self.draws, spec))
        means = expected_reports(model, no_vaccine(spec.logistics), reports.series, reports.edges)
        fit = noise.log_density(reports.values, means, reports.dispersion).sum(axis=(1, 2, 3))
        return replace(self, log_weights=self.log_ratios + fit)

    def _redrawn(self, spec: ModelSpec, generator: np.random.Generator) -> Belief:
        count, size = self.scores.shape
        weights = special.softmax(_tempered(self.log_weights, max(ENOUGH, 3 * size)))
        centre = weights @ self.scores
        spread = (self.scores - centre).T * weights @ (self.scores - centre)
        root = _WIDENING * np.linalg.cholesky(spread + 1e-12 * np.eye(size))
        standard = _standard_normal(count, size, generator)
        scores = centre + standard @ root.T
        ratios = ((standard**2).sum(axis=1) - (scores**2).sum(axis=1)) / 2
        return _belief(spec, scores, self.rows, ratios, self.draws)


def prior_belief(spec: ModelSpec, rows: np.ndarray, generator: np.random.Generator) -> Belief:
    """`rows` are those of the joint draws that it may use, if the scenario has any."""
    size = sum(each.draws is None for each in spec.uncertainty)
    count = min(512, 32 * 2 ** int(np.ceil(np.log2(size + 1)))) if size else len(rows)
    count = min(512, max(count, len(rows)))
    chosen = np.resize(generator.permutation(rows), count) if len(rows) else np.zeros(count, int)
    return _belief(spec, _standard_normal(count, size, generator), chosen, np.zeros(count))


def values_at(spec: ModelSpec, parts: np.ndarray, rows: np.ndarray) -> list[dict[str, object]]:
    """Values by key, at these quantiles of the independent ones and rows of the joint draws."""
    columns = iter(parts.T)
    drawn = {
        each.key: (
            each.quantiles(next(columns)) if each.draws is None else each.draws[rows]
        ).tolist()
        for each in spec.uncertainty
    }
    return [dict(zip(drawn, row, strict=True)) for row in zip(*drawn.values(), strict=True)]


def _belief(
    spec: ModelSpec,
    scores: np.ndarray,
    rows: np.ndarray,
    ratios: np.ndarray,
    like: Draws | None = None,
) -> Belief:
    changes = values_at(spec, special.ndtr(scores), rows)
    draws = draws_of(spec, changes, like.features if like else frozenset())
    return Belief(scores, rows, ratios, draws, ratios)


def latin_strata(count: int, size: int, generator: np.random.Generator) -> np.ndarray:
    """A Latin hypercube: each of `size` columns has every one of `count` strata once."""
    return generator.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T


def _standard_normal(count: int, size: int, generator: np.random.Generator) -> np.ndarray:
    strata = latin_strata(count, size, generator)
    return special.ndtri((strata + generator.uniform(0.01, 0.99, (count, size))) / count)


def _effective_size(log_weights: np.ndarray) -> float:
    return float(1 / (special.softmax(log_weights) ** 2).sum())


def _tempered(log_weights: np.ndarray, size: float) -> np.ndarray:
    """The weights, flattened until they are worth `size` members."""
    while _effective_size(log_weights) < min(size, len(log_weights) / 2):
        log_weights = 0.8 * log_weights
    return log_weights
