"""Choosing the engine, and the kernel's step."""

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


def scoring_integrator(spec: ModelSpec, engine: EngineName) -> Integrator:
    """Where reported numbers come from."""
    if engine not in ("auto", "amici", "kernel"):
        raise InputError.about(f"`engine` is {engine!r}; it must be auto, amici or kernel.")
    on_amici = engine == "amici" or (engine == "auto" and spec.size <= AMICI_SPECIES_LIMIT)
    return Integrator("amici" if on_amici else "kernel")


def search_integrator(
    spec: ModelSpec,
    baseline: Plan,
    engine: EngineName,
    draws: Draws | None = None,
    smoothing: float = LAST_DOSES_DAYS,
) -> Integrator:
    """Where many runs are made: on the kernel, at one step that is stable under every plan."""
    from pipeline.engines.kernel.ode import KernelEngine
    from pipeline.engines.kernel.steps import StiffError

    if engine == "amici":
        return Integrator("amici")
    model = Model(spec, "step", Integrator("kernel"), draws, smoothing)
    kernel = model.simulator()
    watched = readout(model.spec, [DEATHS, INFECTIONS, FIRST_DOSES])
    assert isinstance(kernel, KernelEngine)
    try:
        sets = model.parameters(baseline), model.draws.initial
        step = kernel.sufficient_step(spec.logistics.days, *sets, _SEARCH_TOLERANCE, watched)
    except StiffError:
        if engine == "kernel":
            raise
        return Integrator("amici")
    if step < _SHORTEST_SEARCH_STEP and scoring_integrator(spec, engine).engine == "amici":
        return Integrator("amici")
    return Integrator("kernel", step)
