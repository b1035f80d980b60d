"""What every deterministic engine offers."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

# Takes final states (set, species) and gives the weights, of the same shape, to differentiate.
Weigh = Callable[[np.ndarray], np.ndarray]


class OdeEngine(Protocol):
    """Integrates one network from time 0 for a batch of parameter sets.

    `parameters` has axes (set, parameter) and `initial` has (set, species), both in the
    network's order; None means the network's own values, for every set. A run that fails
    or is not finite raises ComputationError.
    """

    def simulate(
        self,
        times: np.ndarray,
        parameters: np.ndarray | None = None,
        initial: np.ndarray | None = None,
    ) -> np.ndarray:
        """Amounts with axes (set, time, species), at increasing `times`."""

    def gradient(
        self,
        until: float,
        weigh: Weigh,
        parameters: np.ndarray | None = None,
        initial: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Final states, and each set's gradient of the sum of weights times final amounts.

        `weigh` is called once, with the final states, and its weights are held fixed. The
        gradient has axes (set, parameter), for the engine's `sensitive` parameters in order.
        """
