"""A network's ODE and its reverse, as tapes."""

from collections.abc import Sequence

import numpy as np

from pipeline.engines.kernel.derivative import dependents, pull_back
from pipeline.engines.kernel.graph import Tier
from pipeline.engines.kernel.lowering import Lowering
from pipeline.engines.kernel.runge_kutta import Equations
from pipeline.network import Network
from pipeline.runtime.errors import InputError


def lower_equations(network: Network, sensitive: Sequence[str]) -> tuple[Equations, np.ndarray]:
    """The tapes and their workspace. Without `sensitive` parameters the reverse is empty."""
    if network.events:
        raise InputError(
            f"The kernel does not integrate events, such as {next(iter(network.events))}; "
            "use --engine amici."
        )
    if not network.species:
        raise InputError(f"Network {network.id} has no species to integrate.")
    lowering = Lowering(network)
    slopes = lowering.derivatives()
    if sensitive:
        reverse, reverse_setup, inputs = _differentiate(network, lowering, slopes, sensitive)
    else:
        reverse, reverse_setup, inputs = [], [], []
    program = lowering.program([slopes, reverse, reverse_setup], inputs, in_order=True)
    forward, backward, backward_setup = program.tapes
    equations = Equations(
        program.setup, forward, backward, backward_setup, program.time_slot, program.clock_slot
    )
    return equations, program.workspace


def _differentiate(
    network: Network, lowering: Lowering, slopes: list[int], sensitive: Sequence[str]
) -> tuple[list[int], list[int], list[int]]:
    graph = lowering.graph
    node_of = dict(zip(network.parameters, lowering.parameters, strict=True))
    for id in sensitive:
        if id not in node_of:
            raise InputError(f"Network {network.id} has no parameter {id}.")
    parameters = [node_of[id] for id in sensitive]
    active = dependents(graph, lowering.species + parameters)
    if any(abs(time) in active for time in lowering.switching_times):
        raise InputError("The kernel cannot differentiate by a switching time; use --engine amici.")

    weights = [graph.input(Tier.STAGE) for _ in slopes]
    pulled = pull_back(graph, zip(slopes, weights, strict=True), active, Tier.STAGE)
    # Derivatives by setup values are summed over an interval and taken further only once.
    carried = [node for node in pulled if graph.tiers[node] < Tier.STAGE]
    sums = [graph.input(Tier.STAGE) for _ in carried]
    gradient = pull_back(graph, zip(carried, sums, strict=True), active, Tier.FIXED)
    return (
        [pulled.get(node, graph.zero) for node in lowering.species + carried],
        [gradient.get(node, graph.zero) for node in parameters],
        weights + sums,
    )
