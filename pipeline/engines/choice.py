"""The simulator that an Integrator asks for. Only the chosen engine is imported."""

from collections.abc import Callable, Sequence

from pipeline.engines.kernel.obstacles import kernel_obstacles
from pipeline.engines.simulator import Integrator, Simulator
from pipeline.network import Network
from pipeline.runtime.errors import InputError
from pipeline.tasks.memo import remember


def simulator_for(
    structure: object,
    build: Callable[[], tuple[Network, Sequence[str]]],
    integrator: Integrator,
    fastest_rate: float = 0.0,
) -> Simulator:
    """A simulator of the network that `build` gives, with the ids of its sensitive parameters.

    `build` is called only if this thread has nothing for `structure` and the engine. So
    `structure` must hold all that shapes the network, and values that it leaves out must be
    passed to every run. `fastest_rate` bounds the kernel's step; with long steps it need not
    cover the transfers.
    """
    if integrator.engine == "amici":
        return remember(structure, lambda: _on_amici(*build()))
    if integrator.engine == "roadrunner":
        from pipeline.engines.roadrunner.engine import RoadRunnerEngine

        return remember(structure, lambda: RoadRunnerEngine(build()[0]))
    if integrator.engine != "kernel":
        raise InputError.about(f"`engine` is {integrator.engine!r}; it must be amici or kernel.")
    from pipeline.engines.kernel.ode import KernelEngine

    kernel = remember(structure, lambda: KernelEngine(*build()))
    return kernel.with_step(integrator.step, fastest_rate, integrator.long_steps)


def _on_amici(network: Network, sensitive: Sequence[str]) -> Simulator:
    from pipeline.engines.amici.engine import AmiciEngine

    if not kernel_obstacles(network, sensitive):
        return AmiciEngine(network, sensitive)
    # AMICI's adjoint, and its tightest tolerances, stall at events whose times it must find.
    return AmiciEngine(network, sensitive, method="forward", rtol=1e-10, atol=1e-9)
