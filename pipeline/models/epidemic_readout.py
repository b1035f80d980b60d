"""What a state of the epidemic model means for each region."""

import numpy as np

from pipeline.models.epidemic_names import Names
from pipeline.models.epidemic_values import initial_state
from pipeline.scenario.settings import Scenario


class Readout:
    """Matrices with axes (species, region): `state @ matrix` counts people in each region."""

    def __init__(self, scenario: Scenario) -> None:
        each = list(Names(scenario).compartments())
        stage = np.array([c.stage for c in each])
        variant = np.array([-1 if c.variant is None else c.variant for c in each])
        in_region = np.equal.outer([c.region for c in each], np.arange(len(scenario.regions)))

        def count(weights: np.ndarray) -> np.ndarray:
            return in_region * weights.astype(float)[:, None]

        self._count, self._stage, self._variant = count, stage, variant
        self._vaccinated = np.array([c.status > 0 for c in each])
        self.deaths = count(stage == "D")
        age = np.array([c.age for c in each])
        protection = np.vstack([np.zeros(len(scenario.variants)), scenario.death_protection])
        self._fatality = scenario.fatality[age] * (
            1 - protection[[c.status for c in each], variant]
        )
        # Each species' weight in the objective.
        if scenario.objective == "infections":
            self.objective = (stage != "S").astype(float)
        else:
            self.objective = (stage == "D") * scenario.age_weights[age]
        self._before_day_0 = float(initial_state(scenario) @ self.objective)

    def objective_of(self, final: np.ndarray) -> np.ndarray:
        return final @ self.objective - self._before_day_0

    @property
    def pending_deaths(self) -> np.ndarray:
        return self.still_infected * self._fatality[:, None]

    @property
    def ever_infected(self) -> np.ndarray:
        return self._count(self._stage != "S")

    @property
    def still_infected(self) -> np.ndarray:
        """The infectious and the exposed."""
        return self._count((self._stage == "I") | (self._stage == "E"))

    @property
    def vaccinated(self) -> np.ndarray:
        """Living or dead: so also the doses given."""
        return self._count(self._vaccinated)

    def infectious(self, variant: int | None = None) -> np.ndarray:
        return self._count((self._stage == "I") & (variant is None or self._variant == variant))
