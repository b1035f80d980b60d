"""A network's compiled model, and where the network's values go in it."""

from collections.abc import Sequence

import numpy as np

from pipeline.engines.amici.cache import load_model
from pipeline.engines.amici.head_counts import HeadCounts
from pipeline.engines.amici.structure import IDLE, Skeleton
from pipeline.network import Network
from pipeline.runtime.errors import ComputationError
from pipeline.sbml.write.writer import to_sbml


class CompiledModel:
    def __init__(
        self, network: Network, sensitive: Sequence[str], counts: HeadCounts, differentiable: bool
    ) -> None:
        self._skeleton = skeleton = Skeleton(network, sensitive, counts, differentiable)
        self._counts = counts
        self.amici = model = load_model(
            to_sbml(skeleton.network), sensitive=skeleton.free, observed=skeleton.observed
        )
        self._states = skeleton.positions(model.get_state_ids())
        self._free = skeleton.positions(model.get_free_parameter_ids())
        self._fixed = skeleton.positions(model.get_fixed_parameter_ids())
        self._column = {id: index for index, id in enumerate(model.get_free_parameter_ids())}
        row = {id: index for index, id in enumerate(model.get_state_ids())}
        self.species_rows = [row[id] for id in skeleton.species]
        self._count_rows = [row[id] for id in skeleton.counts]

    def set_values(self, start: float, parameters: np.ndarray, initial: np.ndarray) -> None:
        values = np.concatenate([parameters, initial, self._counts.of(initial), [0.0]])
        self.amici.set_t0(start)
        self.amici.set_free_parameters(values[self._free])
        self.amici.set_fixed_parameters(values[self._fixed])
        self.amici.set_initial_state(values[self._states])

    def amounts(self, states: np.ndarray) -> np.ndarray:
        """The species among states with axes (time, state)."""
        amounts = states[:, self.species_rows]
        if not self._counts.hold(states[:, self._count_rows], amounts):
            raise ComputationError("A head count has drifted from the sum of its species.")
        return amounts

    def differentiate_by(self, parameters: bool, initial: bool) -> None:
        """Ask for a derivative by each sensitive parameter, by each initial amount, or both.

        The latter are derivatives by a parameter that no rate reads, each seeded on one species.
        AMICI's own seeds, from initial assignments, are zero for some initial values.
        """
        skeleton = self._skeleton
        sensitive = skeleton.sensitive if parameters else []
        species = skeleton.species if initial else []
        asked = [*sensitive, *[IDLE] * len(species)]
        self.amici.set_parameter_list([self._column[id] for id in asked])
        # A parameter that events change has a state that stands for it, and is seeded there too.
        seeds = (skeleton.positions([*sensitive, *species])[:, None] == self._states).astype(float)
        if initial:
            seeds[len(sensitive) :, self._count_rows] = self._counts.terms.T.toarray()
        self.amici.set_unscaled_initial_state_sensitivities(seeds.ravel())
