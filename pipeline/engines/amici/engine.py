"""The deterministic engine that runs our SBML through AMICI (CVODES, BDF)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import sparray

from pipeline.engines.amici.compiler import bindings
from pipeline.engines.amici.head_counts import find_head_counts
from pipeline.engines.amici.model import CompiledModel
from pipeline.engines.amici.solver import Sensitivity, create_solver, field, run
from pipeline.engines.kernel.obstacles import kernel_obstacles
from pipeline.engines.simulator import Reverse, Simulator, Slopes
from pipeline.network import Network
from pipeline.runtime.errors import ComputationError, InputError

if TYPE_CHECKING:
    from pipeline.engines.jumps.events import TimedEvents

RTOL = 1e-11
ATOL = 1e-11
# A gradient passes a jump by the whole state, which costs the forward method a run for each entry.
_MOST_STATES_FOR_FORWARD = 30


class _AmiciRequest(NamedTuple):
    start: float
    times: np.ndarray
    parameters: np.ndarray
    initial: np.ndarray
    with_counts: bool


class AmiciEngine(Simulator):
    """Networks that differ only in values, ids or text share one compiled model.

    The adjoint `method` solves once for each set of weights, whatever the number of parameters.
    The forward method solves once for all weights, at a cost for each parameter.
    An engine can be pickled, and loads its model again.
    """

    def __init__(
        self,
        network: Network,
        sensitive: Sequence[str] = (),
        *,
        method: Sensitivity = "adjoint",
        rtol: float = RTOL,
        atol: float = ATOL,
    ) -> None:
        if method not in ("adjoint", "forward"):
            raise InputError(f"method is {method!r}; it must be adjoint or forward.")
        if not (0 < rtol < 1 and 0 < atol < np.inf):
            raise InputError(f"rtol ({rtol}) and atol ({atol}) must be small positive numbers.")
        super().__init__(network, sensitive)
        self.method, self.rtol, self.atol = method, rtol, atol
        self._events: TimedEvents | None = None
        # What AMICI compiles, its sensitive parameters, and how it is differentiated.
        self._compiled, self._varied, self._method = network, self.sensitive, method
        if network.events and not kernel_obstacles(network, sensitive):
            self._take_out_events()
        for event in self._compiled.events.values():
            if event.delay is not None:
                raise InputError(
                    f"AMICI cannot run {network.id}: {network.place(event.id)} has a delay, and "
                    f"{kernel_obstacles(network, sensitive)[0]}."
                )
        self._counts = find_head_counts(self._compiled)
        self._models: dict[tuple[bool, bool], CompiledModel] = {}
        self._model(differentiable=False, with_counts=True)

    def _take_out_events(self) -> None:
        from pipeline.engines.jumps.events import TimedEvents  # It loads Numba.

        self._events = events = TimedEvents(self.network, self.sensitive)
        self._compiled, self._varied = events.between, tuple(events.sensitive)
        if len(events.between.species) > _MOST_STATES_FOR_FORWARD:
            self._method = "adjoint"

    def __getstate__(self) -> dict[str, Any]:
        names = ("network", "sensitive", "method", "rtol", "atol")
        return {name: getattr(self, name) for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        AmiciEngine.__init__(self, **state)

    def _model(self, differentiable: bool, with_counts: bool) -> CompiledModel:
        """Code for gradients is slow to compile, so a model without need of it has none."""
        key = differentiable or bool(self.sensitive), with_counts
        if key not in self._models:
            counts = self._counts if with_counts else self._counts.none()
            self._models[key] = CompiledModel(self._compiled, self._varied, counts, key[0])
        return self._models[key]

    def _run(
        self,
        times: np.ndarray,
        parameters: np.ndarray,
        initial: np.ndarray,
        readout: sparray | None,
        for_gradient: bool,
    ) -> tuple[np.ndarray, Reverse]:
        if self._events is None:
            return self._stretch(0.0, times, parameters, initial, for_gradient)
        from pipeline.engines.amici.stretches import RunWithJumps

        integrate = partial(self._stretch, for_gradient=for_gradient)
        runs = [
            RunWithJumps(self._events, integrate, times, *values)
            for values in zip(parameters, initial, strict=True)
        ]

        def reverse(weights: np.ndarray) -> Slopes:
            slopes = [each.pull_back(own) for each, own in zip(runs, weights, strict=True)]
            by_parameters = np.vstack([each.parameters for each in slopes])
            return Slopes(by_parameters, np.vstack([each.initial for each in slopes]))

        return np.array([each.states[:, : initial.shape[1]] for each in runs]), reverse

    def _stretch(
        self,
        start: float,
        times: np.ndarray,
        parameters: np.ndarray,
        initial: np.ndarray,
        for_gradient: bool,
    ) -> tuple[np.ndarray, Reverse]:
        request = _AmiciRequest(start, times, parameters, initial, with_counts=True)
        model = self._model(for_gradient, with_counts=True)
        if self._counts.rules:
            with suppress(ComputationError):
                return self._integrate(model, request)
            request = request._replace(with_counts=False)
            model = self._model(for_gradient, with_counts=False)
        return self._integrate(model, request)

    def _integrate(
        self, model: CompiledModel, request: _AmiciRequest
    ) -> tuple[np.ndarray, Reverse]:
        amounts, steps = [], 0
        for result in self._solve(model, request):
            amounts.append(model.amounts(field(result, "x", len(request.times), -1)))
            steps = int(max(steps, *result.numsteps))
        if self._method == "adjoint":
            return np.array(amounts), partial(self._adjoint, request, steps)
        sensitivities = cache(partial(self._sensitivities, request))

        def weigh(weights: np.ndarray, by_initial: bool) -> np.ndarray:
            return np.einsum("stbx,stx->sb", sensitivities(by_initial), weights)

        return np.array(amounts), lambda on: Slopes(
            weigh(on, False), partial(weigh, on.copy(), True)
        )

    def _solve(
        self, model: CompiledModel, request: _AmiciRequest, method: Sensitivity | None = None
    ) -> Iterator[Any]:
        model.amici.set_timepoints(request.times)
        for values in zip(request.parameters, request.initial, strict=True):
            model.set_values(request.start, *values)
            yield run(model.amici, create_solver(model.amici, self.rtol, self.atol, method))

    def _sensitivities(self, request: _AmiciRequest, by_initial: bool) -> np.ndarray:
        """Axes (set, time, sensitive parameter or initial amount, species)."""
        sets, species = request.initial.shape
        shape = len(request.times), species if by_initial else len(self.sensitive)
        if not shape[1]:
            return np.zeros((sets, *shape, species))
        model = self._model(True, request.with_counts)
        model.differentiate_by(parameters=not by_initial, initial=by_initial)
        found = [field(each, "sx", *shape, -1) for each in self._solve(model, request, "forward")]
        return np.array(found)[..., model.species_rows]

    def _adjoint(self, request: _AmiciRequest, steps: int, weights: np.ndarray) -> Slopes:
        """AMICI's adjoint is that of a log-likelihood; ours is -Σ measurement × amount."""
        model = self._model(True, request.with_counts)
        model.differentiate_by(parameters=True, initial=True)
        slopes = np.zeros((len(weights), len(self.sensitive) + weights.shape[2]))
        for index, own in enumerate(weights):
            # Absolute tolerances should mean the same however the weights are scaled.
            scale, needed = np.abs(own).max(initial=0), own.any(axis=1)
            if scale == 0:
                continue
            data = bindings().ExpData(own.shape[1], 0, 0, request.times[needed].tolist())
            data.t_start = request.start  # The data's own start overrides the model's.
            data.set_measurements((own[needed] / scale).ravel().tolist())
            model.set_values(request.start, request.parameters[index], request.initial[index])
            solver = create_solver(model.amici, self.rtol, self.atol, "adjoint")
            # CVODES sets memory aside for as many steps as it may take.
            solver.set_max_steps(2 * steps + 100)
            slopes[index] = -scale * field(run(model.amici, solver, data), "sllh", -1)
        return Slopes(*np.hsplit(slopes, [len(self.sensitive)]))
