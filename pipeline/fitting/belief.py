"""What reports say of the uncertain values, with [uncertainty] as the prior.

A belief is a weighted sample. That needs no gradient, and takes every kind of uncertain value;
where the weight falls on too few members, a new sample is drawn around those (adaptive
importance sampling).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from pipeline.engines.simulator import Integrator
from pipeline.fitting.observer import Observer
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import Series
from pipeline.model.blocks import Features
from pipeline.model.draws import Draws, draws_of, with_history
from pipeline.model.model import Model
from pipeline.model.sampling import as_changes, even_quantiles, joint_count, values_at
from pipeline.model.spec import ModelSpec
from pipeline.plans.strategies import no_vaccine

# A sample is drawn anew, at most so many times, while it is worth fewer members than this.
_ROUNDS, ENOUGH = 6, 4.0
_WIDENING = 1.5
_STEPS = Integrator("kernel", 1.0, long_steps=True)


@dataclass(frozen=True, eq=False)
class Belief:
    scores: np.ndarray  # member, independent value; each is standard normal under the prior
    rows: np.ndarray  # member; its row of the joint draws
    log_proposal: np.ndarray  # member; the log density with which it was drawn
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

    def updated(
        self,
        spec: ModelSpec,
        series: Sequence[Series],
        reports: Reports,
        dispersion: float,
        generator: np.random.Generator,
    ) -> Belief:
        """In the light of all `reports` so far, which the scenario's history covers."""
        belief, observer = self, Observer(series, reports, spec.logistics.population.shape)
        # Joint draws are all there is of their distribution, so they cannot be drawn anew.
        for attempt in range(1 if joint_count(spec.uncertainty) else _ROUNDS + 1):
            belief = belief._redrawn(spec, generator) if attempt else belief
            model = Model(spec, "step", _STEPS, with_history(belief.draws, spec))
            means = observer.means(model, no_vaccine(spec.logistics))
            posterior = Posterior(partial(np.append, means, axis=1), reports, dispersion)
            log_weights = posterior.log_density(belief.scores) - belief.log_proposal
            belief = replace(belief, log_weights=log_weights)
            if belief.effective_size >= ENOUGH:
                break
        return belief

    def _redrawn(self, spec: ModelSpec, generator: np.random.Generator) -> Belief:
        size = self.scores.shape[1]
        weights = special.softmax(_tempered(self.log_weights, max(ENOUGH, 3 * size)))
        centre = weights @ self.scores
        spread = (self.scores - centre).T * weights @ (self.scores - centre)
        root = _WIDENING * np.linalg.cholesky(spread + 1e-12 * np.eye(size))
        return _sample(spec, self.rows, centre, root, generator, self.draws.features)


def prior_belief(spec: ModelSpec, rows: np.ndarray, generator: np.random.Generator) -> Belief:
    """`rows` are those of the joint draws that it may use, if the scenario has any."""
    size = sum(each.draws is None for each in spec.uncertainty)
    count = min(512, max(32 * 2 ** int(np.ceil(np.log2(size + 1))) if size else 0, len(rows)))
    chosen = np.resize(generator.permutation(rows), count) if len(rows) else np.zeros(count, int)
    return _sample(spec, chosen, np.zeros(size), np.eye(size), generator, frozenset())


def _sample(
    spec: ModelSpec,
    rows: np.ndarray,
    centre: np.ndarray,
    root: np.ndarray,
    generator: np.random.Generator,
    features: Features,
) -> Belief:
    standard = special.ndtri(even_quantiles(spec.uncertainty, len(rows), generator).clip(1e-9))
    scores = centre + standard @ root.T
    changes = as_changes(values_at(spec.uncertainty, special.ndtr(scores), rows))
    log_proposal = -(standard**2).sum(axis=1) / 2
    return Belief(
        scores, rows, log_proposal, draws_of(spec, changes, features), np.zeros(len(rows))
    )


def _effective_size(log_weights: np.ndarray) -> float:
    return float(1 / (special.softmax(log_weights) ** 2).sum())


def _tempered(log_weights: np.ndarray, size: float) -> np.ndarray:
    """The weights, flattened until they are worth `size` members."""
    while _effective_size(log_weights) < min(size, len(log_weights) / 2):
        log_weights = 0.8 * log_weights
    return log_weights
