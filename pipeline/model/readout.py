"""From a state of the network to measures."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from pipeline.model.spec import ModelSpec


def readout(spec: ModelSpec, measures: Sequence[str], by_age: bool = False) -> sparse.csc_array:
    """The matrix from species to (measure, region), or to (measure, region, age)."""
    regions, ages = spec.logistics.population.shape
    columns, each = spec.places.region, regions
    if by_age:
        columns, each = columns * ages + spec.places.age, regions * ages
    weights = np.array([spec.measure(name).weights for name in measures], dtype=float)
    of_measure, rows = weights.nonzero()
    places = rows, of_measure * each + columns[rows]
    return sparse.csc_array((weights[of_measure, rows], places), (spec.size, len(measures) * each))
