"""The one way to run a network's ODE: outputs at many times, and gradients of any sum of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse, sparray

from pipeline.network import Network
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import stop_if_cancelled


@dataclass(frozen=True)
class Integrator:
    """An engine. The kernel checks every run by halving its step, unless it is given a `step`.

    With a `step` and `long_steps`, the kernel moves each of the network's transfers at once,
    half before each step and half after it. That is close to the model and far quicker.
    """

    engine: Literal["amici", "kernel", "roadrunner"]
    step: float | None = None
    long_steps: bool = False


class Slopes:
    """`parameters` has axes (set, sensitive parameter), and `initial` has (set, species)."""

    def __init__(
        self, parameters: np.ndarray, initial: np.ndarray | Callable[[], np.ndarray]
    ) -> None:
        self.parameters, self._initial = parameters, initial

    @cached_property
    def initial(self) -> np.ndarray:
        """Worked out only now, on an engine where that is more work."""
        return self._initial() if callable(self._initial) else self._initial


# Takes weights on the amounts (set, time, species).
Reverse = Callable[[np.ndarray], Slopes]


# A product with a readout of up to so many entries takes less time than SciPy's checks of it.
_DENSE_READOUT = 1000


class Run:
    """`outputs` has axes (set, time, output)."""

    def __init__(
        self, outputs: np.ndarray, readout: sparray | np.ndarray | None, reverse: Reverse
    ) -> None:
        self.outputs = outputs
        self._readout, self._reverse = readout, reverse

    def pull_back(self, weights: ArrayLike) -> Slopes:
        """Each set's gradient of the sum of `weights` times `outputs`, over times and outputs.

        It may be called again with other weights, also after later runs.
        """
        stop_if_cancelled()
        given, shape = np.asarray(weights, dtype=float), self.outputs.shape
        try:
            full = given if given.shape == shape else np.broadcast_to(given, shape)
        except ValueError:
            raise InputError(
                f"The weights have shape {given.shape}; the outputs have {shape}."
            ) from None
        if not np.isfinite(given).all():
            raise ComputationError("The weights of a gradient are not finite numbers.")
        if self._readout is None:
            return self._reverse(full)
        on_species = self._readout @ full.reshape(-1, full.shape[2]).T
        return self._reverse(on_species.T.reshape(*full.shape[:2], -1))


class Simulator(ABC):
    """Integrates one network from time 0, for a batch of parameter sets, in one thread."""

    def __init__(self, network: Network, sensitive: Sequence[str]) -> None:
        for id in sensitive:
            if id not in network.parameters:
                raise InputError(f"Network {network.id} has no parameter {id}.")
        self.network, self.sensitive = network, tuple(sensitive)
        self._own_values = network.parameter_values(), network.initial_state()
        self._prepared: tuple[sparray, Any, Any] | None = None

    def run(
        self,
        times: ArrayLike,
        parameters: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        readout: sparray | None = None,
        for_gradient: bool = False,
    ) -> Run:
        """Outputs at increasing `times`. A run that fails raises ComputationError.

        `parameters` has axes (set, parameter) and `initial` has (set, species), both in the
        network's order. One row serves every set, and None is the network's own values.
        `readout` is a sparse matrix (species, output); None gives the species themselves.
        `for_gradient` keeps what `pull_back` would otherwise have to compute again.

            run = simulator.run([7, 14], readout=in_hospital, for_gradient=True)
            slopes = run.pull_back(2 * (run.outputs - observed))
        """
        stop_if_cancelled()
        times = np.array(times, dtype=float)
        in_order = times.ndim == 1 and len(times) and times[0] >= 0 and increasing(times)
        if not (in_order and times[-1] < np.inf):
            raise InputError("Output times must be finite, and increase from 0 or later.")
        amounts, reverse = self._run(times, *self._sets(parameters, initial), readout, for_gradient)
        matrix = None if readout is None else self._matrices(readout)[0]
        return Run(self._read_out(amounts, readout), matrix, reverse)

    @abstractmethod
    def _run(
        self,
        times: np.ndarray,
        parameters: np.ndarray,
        initial: np.ndarray,
        readout: sparray | None,
        for_gradient: bool,
    ) -> tuple[np.ndarray, Reverse]:
        """Amounts with axes (set, time, species), and the way back."""

    def _read_out(self, amounts: np.ndarray, readout: sparray | None) -> np.ndarray:
        """Axes (set, time, species) become (set, time, output)."""
        if readout is None:
            return amounts
        outputs = self._matrices(readout)[1] @ amounts.reshape(-1, amounts.shape[2]).T
        return outputs.T.reshape(*amounts.shape[:2], -1)

    def _matrices(self, readout: sparray) -> tuple[Any, Any]:
        """The readout and its transpose, in the form that is quickest to multiply by."""
        if self._prepared is None or self._prepared[0] is not readout:
            small = issparse(readout) and math.prod(readout.shape) <= _DENSE_READOUT
            matrix = readout.toarray() if small else readout
            self._prepared = readout, matrix, matrix.T
        return self._prepared[1:]

    def _sets(
        self, parameters: ArrayLike | None, initial: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """A row for each set, in copies that the caller cannot change before `pull_back`."""
        values, amounts = (
            np.array(own if given is None else given, dtype=float, ndmin=2)
            for given, own in zip((parameters, initial), self._own_values, strict=True)
        )
        own_shapes = [own.shape for own in self._own_values]
        sets = max(len(values), len(amounts))
        paired = sets and {len(values), len(amounts)} <= {1, sets}
        if [values.shape[1:], amounts.shape[1:]] != own_shapes or not paired:
            raise InputError(
                f"Network {self.network.id} has {own_shapes[0][0]} parameters and "
                f"{own_shapes[1][0]} species; the values given have shapes {values.shape} and "
                f"{amounts.shape}."
            )
        if len(values) != len(amounts):
            return values.repeat(sets // len(values), 0), amounts.repeat(sets // len(amounts), 0)
        return values, amounts


def increasing(times: np.ndarray) -> bool:
    return all(earlier < later for earlier, later in pairwise(times.tolist()))
