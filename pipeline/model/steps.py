"""Choosing the engine, and the kernel's step."""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.engines.simulator import Integrator
from pipeline.model.blocks import LAST_DOSES_DAYS
from pipeline.model.draws import Draws
from pipeline.model.measures import DEATHS, FIRST_DOSES, INFECTIONS
from pipeline.model.model import Model
from pipeline.model.readout import readout
from pipeline.model.spec import ModelSpec
from pipeline.plans.plan import Plan
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import InputError

# Past this size AMICI takes minutes to compile, so `auto` stays on the kernel.
AMICI_SPECIES_LIMIT = 130
# The relative error that a search may have; its result is scored again far more tightly.
_SEARCH_TOLERANCE = 2e-3
# An explicit search with steps below this many days is slower than AMICI's.
_SHORTEST_SEARCH_STEP = 0.01
# Long steps stop a group's doses at once and the model smoothly, so shorter ones would not help.
_LONG_STEPS, _HALVINGS = (2.0, 1.0, 0.5), 4


def scoring_integrator(spec: ModelSpec, engine: EngineName) -> Integrator:
    """Where reported numbers come from."""
    if engine not in ("auto", "amici", "kernel"):
        raise InputError.about(f"`engine` is {engine!r}; it must be auto, amici or kernel.")
    # A second engine confirms the kernel without the wait for a compiler.
    is_quick = spec.size <= AMICI_SPECIES_LIMIT and not spec.needs_second_engine
    on_amici = engine == "amici" or spec.kernel_obstacles or (engine == "auto" and is_quick)
    return Integrator("amici" if on_amici else "kernel")


def integrators(
    spec: ModelSpec,
    plan: Plan,
    engine: EngineName,
    draws: Draws | None = None,
    smoothing: float = LAST_DOSES_DAYS,
    long_steps: bool = False,
) -> Iterator[Integrator]:
    """Ways to make many runs, quickest first. A caller takes the first that is exact enough.

    Long steps come first, if wanted. The next step is stable under every plan, and a halved step
    confirms it under `plan`; then come its halves. A model too stiff for those gets AMICI.
    """
    from pipeline.engines.kernel.ode import KernelEngine
    from pipeline.engines.kernel.steps import StiffError

    if engine == "amici" or spec.kernel_obstacles:
        yield Integrator("amici")
        return
    if long_steps:
        yield from (Integrator("kernel", step, long_steps=True) for step in _LONG_STEPS)
    model = Model(spec, "step", Integrator("kernel"), draws, smoothing)
    kernel, watched = model.simulator(), readout(model.spec, [DEATHS, INFECTIONS, FIRST_DOSES])
    assert isinstance(kernel, KernelEngine)
    try:
        sets = model.parameters(plan), model.draws.initial
        step = kernel.sufficient_step(spec.logistics.days, *sets, _SEARCH_TOLERANCE, watched)
    except StiffError:
        if engine == "kernel":
            raise
        step = 0
    slow = step < _SHORTEST_SEARCH_STEP and scoring_integrator(spec, engine).engine == "amici"
    if slow or not step:
        yield Integrator("amici")
    else:
        yield from (Integrator("kernel", step / 2**halvings) for halvings in range(_HALVINGS + 1))


def search_integrator(
    spec: ModelSpec,
    baseline: Plan,
    engine: EngineName,
    draws: Draws | None = None,
    smoothing: float = LAST_DOSES_DAYS,
) -> Integrator:
    """The quickest that no plan can make unstable, since an optimiser would exploit that."""
    return next(integrators(spec, baseline, engine, draws, smoothing))


def halved(integrator: Integrator) -> Integrator:
    """At half the step, if it has one."""
    return replace(integrator, step=integrator.step / 2) if integrator.step else integrator
