"""The simulator that an Integrator asks for. Only the chosen engine is imported."""

from collections.abc import Callable, Sequence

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
        from pipeline.engines.amici.engine import AmiciEngine

        return remember(structure, lambda: AmiciEngine(*build()))
    if integrator.engine != "kernel":
        raise InputError.about(f"`engine` is {integrator.engine!r}; it must be amici or kernel.")
    from pipeline.engines.kernel.ode import KernelEngine

    kernel = remember(structure, lambda: KernelEngine(*build()))
    return kernel.with_step(integrator.step, fastest_rate, integrator.long_steps)
