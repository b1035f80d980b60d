"""What one run of the epidemic counted, and the gradient of any weighted sum of that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.engines.simulator import Run, Slopes
from pipeline.model.measures import is_level


@dataclass(frozen=True, eq=False)
class Gradient:
    """Each part that the run was `by`. A plan is one for all draws, so its part is their sum."""

    plan: np.ndarray  # by the plan's doses, knots or shares, whichever define it
    initial: np.ndarray  # draw, species
    contact_level: np.ndarray  # draw, region, period
    keys: dict[str, np.ndarray]  # draw
    values: np.ndarray  # draw, parameter; by each column of `Draws.values` that those parts move


class Counts:
    """One run. `counts[measure]` has axes (draw, time, region), and then age if asked for.

    The run's own times are the `grid`: `times`, and the `origin` from which entries count.
    """

    def __init__(
        self,
        run: Run,
        measures: tuple[str, ...],
        grid: np.ndarray,
        times: np.ndarray,
        origin: float,
        groups: tuple[int, ...],
        as_gradient: Callable[[Slopes], Gradient],
    ) -> None:
        self.times, self.measures = times, measures
        self._run, self._as_gradient = run, as_gradient
        self._measures = {name: at for at, name in enumerate(measures)}
        self._rows, self._origin = grid.searchsorted(times), int(grid.searchsorted(origin))
        self._outputs = run.outputs.reshape(*run.outputs.shape[:2], len(measures), *groups)

    def __getitem__(self, measure: str) -> np.ndarray:
        values = self._outputs[:, :, self._measures[measure]]
        asked = values.take(self._rows, axis=1)
        return asked if is_level(measure) else asked - values[:, self._origin, None]

    def pull_back(self, weights: Mapping[str, ArrayLike]) -> Gradient:
        """The gradient of the sum of each measure times its weights. It may be asked again."""
        on_outputs = np.zeros(self._outputs.shape)
        for measure, given in weights.items():
            own = on_outputs[:, :, self._measures[measure]]
            own[:, self._rows] = given
            if not is_level(measure):
                own[:, self._origin] -= own.sum(axis=1)
        return self._as_gradient(self._run.pull_back(on_outputs.reshape(self._run.outputs.shape)))
