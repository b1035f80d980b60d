"""An event's assignments as tapes: the new values, and the way back from weights on them."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from pipeline.engines.kernel.derivative import dependents, pull_back
from pipeline.engines.kernel.graph import Tier
from pipeline.engines.kernel.interpreter import run_tape
from pipeline.engines.kernel.lowering import Lowering, TapeProgram
from pipeline.engines.kernel.simd_sets import new_slots
from pipeline.network import Expr, Network, Species
from pipeline.network.rewriting import needed_by, symbols


class Assignments:
    """Sets the species at `targets`, from the `species` and `parameters` at those positions.

    Arrays have the lanes on their last axis. *Inputs* are those species, then those parameters.
    """

    def __init__(
        self, network: Network, formulas: Mapping[str, Expr], sensitive: Collection[str]
    ) -> None:
        used = symbols(*formulas.values())
        rules = needed_by({id: rule.expression for id, rule in network.rules.items()}, used)
        used |= symbols(*rules.values())
        row = {id: at for at, id in enumerate(network.species)}
        species = {id: at for id, at in row.items() if id in used}
        parameters = {id: at for at, id in enumerate(network.parameters) if id in used}
        self.targets = np.array([row[id] for id in formulas], int)
        self.species = np.array(list(species.values()), int)
        self.parameters = np.array(list(parameters.values()), int)
        # A jump is computed once, so nothing is gained by treating parameters as slow values.
        own = Network("assignments")
        own.species = {id: Species(id, 0.0) for id in (*species, *parameters)}
        own.rules = {id: network.rules[id] for id in rules}
        self._lowering = lowering = Lowering(own)
        self._values = [lowering.ref(formula) for formula in formulas.values()]
        varying = (*species, *(id for id in parameters if id in sensitive))
        self._varying = [lowering.named(id) for id in varying]
        self._forward = lowering.program([self._values])

    def values(self, inputs: np.ndarray, time: float) -> np.ndarray:
        return _run(self._forward, inputs, time)

    def pull_back(self, inputs: np.ndarray, time: float, weights: np.ndarray) -> np.ndarray:
        """The gradient of `weights` times the values, by each input; 0 if it is not sensitive."""
        return _run(self._reverse, inputs, time, weights)

    @cached_property
    def _reverse(self) -> TapeProgram:
        lowering, graph = self._lowering, self._lowering.graph
        active = dependents(graph, self._varying)
        weights = [graph.input(Tier.STAGE) for _ in self._values]
        pulled = pull_back(graph, zip(self._values, weights, strict=True), active, Tier.STAGE)
        slopes = [pulled.get(node, graph.zero) for node in lowering.species]
        return lowering.program([slopes], weights)


def _run(
    program: TapeProgram, inputs: np.ndarray, time: float, weights: np.ndarray | None = None
) -> np.ndarray:
    slots = new_slots(len(program.workspace), inputs.shape[1])
    by_lane = slots.reshape(len(slots), -1)
    by_lane[:] = program.workspace[:, None]
    by_lane[: len(inputs)] = inputs
    by_lane[program.time_slot] = by_lane[program.clock_slot] = time
    if weights is not None:
        by_lane[program.clock_slot + 1 :][: len(weights)] = weights
    (tape,) = program.tapes
    run_tape(program.setup, slots)
    run_tape(tape, slots)
    return by_lane.take(tape.outputs, axis=0)
