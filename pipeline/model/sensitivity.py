"""How the network's parameters and initial state move with one of a scenario's values."""

from typing import NamedTuple

import numpy as np

from pipeline.model.blocks import Features
from pipeline.model.draws import Draws, draws_of
from pipeline.model.spec import ModelSpec
from pipeline.runtime.errors import InputError

_NUDGE = 1e-6


class KeySlopes(NamedTuple):
    values: np.ndarray  # draw, parameter
    initial: np.ndarray  # draw, species
    features: Features  # those of the draws, and any that this value switches on


def key_slopes(spec: ModelSpec, draws: Draws, key: str) -> KeySlopes:
    """By central differences of the scenario's arithmetic; no ODE is solved for them."""
    nudged, widths = [], []
    for changes in draws.changes:
        value, bounds = spec.number_at(key, changes)
        nudge = _NUDGE * (abs(value) or 1)
        ends = [end if bounds.holds(end) else value for end in (value - nudge, value + nudge)]
        nudged += [{**changes, key: end} for end in ends]
        widths.append([ends[1] - ends[0]])
    both = draws_of(spec, nudged, draws.features)
    values, initial = ((rows[1::2] - rows[::2]) / widths for rows in (both.values, both.initial))
    if values[:, spec.with_features(both.features).columns["supply",]].any():
        raise InputError(f"{key} is a supply, which a plan follows; it has no gradient.")
    return KeySlopes(values, initial, both.features)
