"""Parameter sets of one model, as the rows that an engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.model.blocks import Features
from pipeline.model.spec import Changes, ModelSpec
from pipeline.model.valued import Valuation
from pipeline.plans.logistics import Logistics
from pipeline.plans.supply import affordable
from pipeline.runtime.errors import InputError
from pipeline.tasks.fingerprint import fingerprint


@dataclass(frozen=True, eq=False)
class Draws:
    changes: tuple[Changes, ...]  # each draw's values, by dotted key
    features: Features
    values: np.ndarray  # draw, parameter; without the plan's
    initial: np.ndarray  # draw, species
    affordable: np.ndarray  # draw, vaccine, period; how a plan in doses follows the draw's supply
    fastest_rate: float
    other_logistics: bool = False  # whether a strategy would give other doses in some draw
    valuations: tuple[Valuation, ...] = ()  # each draw's, or one for all

    def __len__(self) -> int:
        return len(self.values)


def draws_of(
    spec: ModelSpec, changes: Sequence[Changes] = ({},), features: Features = frozenset()
) -> Draws:
    """A draw for each set of changes, in one network that serves them all and `features` too."""
    drawn, own = [spec.changed(each) for each in changes], spec.logistics
    wide = spec.with_features(features.union(*(each.needed_features for each in drawn)))
    for each, changed in zip(drawn, changes, strict=True):
        if each is not spec and fingerprint(each.structure) != fingerprint(spec.structure):
            raise InputError(
                f"Changing {', '.join(changed)} makes another model, not another draw."
            )
    values, initial = map(np.array, zip(*map(wide.inputs_of, drawn), strict=True))
    same, others = np.ones(own.supply.shape), [each.logistics for each in drawn]
    return Draws(
        tuple(changes),
        wide.features,
        values,
        initial,
        np.array([same if each is own else affordable(own, each) for each in others]),
        max(each.fastest_rate for each in drawn),
        any(not np.allclose(_logistics(each), _logistics(own), rtol=1e-6) for each in others),
        _valuations(others),
    )


def _valuations(drawn: Sequence[Logistics]) -> tuple[Valuation, ...]:
    each = tuple(map(Valuation.of, drawn))
    if len(each) == 1 or drawn[0].programme.economics is None:
        return each[:1]
    return each if len(set(map(fingerprint, each))) > 1 else each[:1]


def with_history(draws: Draws, spec: ModelSpec) -> Draws:
    """The same draws for a model that differs from theirs only in the doses already given."""
    wide = spec.with_features(draws.features | {("given",)})
    *others, given = wide.blocks(wide)
    assert given.key == ("given",)
    kept = draws.values[:, : sum(each.values.size for each in others)]
    values = np.hstack([kept, np.tile(given.values.ravel(), (len(draws), 1))])
    return replace(draws, features=wide.features, values=values)


def _logistics(s: Logistics) -> np.ndarray:
    intervals = [vaccine.after_days for vaccine in s.programme.vaccines]
    stocks = [(each.wastage, each.shelf_life_days, each.expires) for each in s.programme.stocks]
    arrays = s.doses_per_day, s.willing_by_round, intervals, stocks
    return np.concatenate([np.ravel(each) for each in arrays])
