"""What both compilers take from a scenario in the same way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from pipeline.model.spec import Changes, ModelSpec
from pipeline.model.uncertain import Uncertain
from pipeline.runtime.messages import Bounds
from pipeline.scenario.measures import measures_of
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.values import number_at, under_draw, without_joint_draws

# So many draws are kept once read, for a model of at most so many species.
_MOST_REMEMBERED, _SMALL = 256, 1_000


@dataclass(frozen=True, eq=False)
class ScenarioSpec(ModelSpec):
    logistics: Scenario

    @property
    def scenario(self) -> Scenario:
        return self.logistics

    @property
    def objective(self) -> str:
        return self.scenario.objective

    @property
    def fairness(self) -> str:
        return self.scenario.programme.fairness

    @property
    def measures(self) -> list[str]:
        return measures_of(self.scenario.document)

    @property
    def uncertainty(self) -> tuple[Uncertain, ...]:
        return self.scenario.uncertainty

    @property
    def cross_border(self) -> float | np.ndarray:
        return self.scenario.cross_border

    def changed(self, changes: Changes) -> Self:
        if not changes:
            return self
        values = tuple(changes.items())
        if self.size <= _SMALL and all(isinstance(value, float) for _, value in values):
            return self._remembered(values)
        return type(self)(under_draw(self._without_draws, changes))

    @cached_property
    def _remembered(self) -> Callable[[tuple[tuple[str, Any], ...]], Self]:
        """A weekly update searches, scores and forecasts on the same draws of its fit."""
        kind, scenario = type(self), self._without_draws
        return lru_cache(_MOST_REMEMBERED)(lambda values: kind(under_draw(scenario, dict(values))))

    def number_at(self, key: str, changes: Changes) -> tuple[float, Bounds]:
        return number_at(self._without_draws, key, changes)

    @cached_property
    def _without_draws(self) -> Scenario:
        return without_joint_draws(self.scenario)
