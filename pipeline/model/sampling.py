"""The one sampler of uncertain values: scrambled Sobol' points, and rows of joint draws."""

from collections.abc import Sequence

import numpy as np

from pipeline.model.uncertain import Uncertain
from pipeline.runtime.errors import check_seed


def joint_count(uncertainty: Sequence[Uncertain]) -> int:
    """The number of joint draws."""
    return next((len(each.draws) for each in uncertainty if each.draws is not None), 0)


def even_quantiles(
    uncertainty: Sequence[Uncertain], count: int, generator: np.random.Generator
) -> np.ndarray:
    """Rows that cover 0 to 1 evenly, with a column for each value that has a distribution."""
    from scipy.stats import qmc

    if not (size := sum(each.draws is None for each in uncertainty)):
        return np.zeros((count, 0))
    return qmc.Sobol(size, rng=generator).random_base2(int(np.ceil(np.log2(count))))[:count]


def values_at(
    uncertainty: Sequence[Uncertain], quantiles: np.ndarray, rows: np.ndarray
) -> dict[str, np.ndarray]:
    """By key, the values at these quantiles of the distributions and rows of the joint draws."""
    apart = [each for each in uncertainty if each.draws is None]
    found = {each.key: each.quantiles(own) for each, own in zip(apart, quantiles.T, strict=True)}
    return found | {each.key: each.draws[rows] for each in uncertainty if each.draws is not None}


def draw(
    uncertainty: Sequence[Uncertain], count: int, seed: int, *stream: int
) -> dict[str, np.ndarray]:
    check_seed(seed)
    generator = np.random.default_rng([seed, *stream])
    quantiles = even_quantiles(uncertainty, count, generator)
    rows = np.resize(generator.permutation(joint_count(uncertainty) or 1), count)
    return values_at(uncertainty, quantiles, rows)


def as_changes(drawn: dict[str, np.ndarray]) -> list[dict[str, object]]:
    """A set of overrides for each draw."""
    rows = np.array([*drawn.values()]).T.tolist()
    return [dict(zip(drawn, row, strict=True)) for row in rows]
