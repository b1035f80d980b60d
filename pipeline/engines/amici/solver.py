"""Run a compiled AMICI model, and accept only a run that succeeded."""

from typing import Any, Literal

import numpy as np

from pipeline.engines.amici.compiler import bindings
from pipeline.runtime.errors import ComputationError

Sensitivity = Literal["adjoint", "forward"]

_MAX_STEPS = 200_000
# Gradients steer a search, and need fewer digits than the results that are verified.
_GRADIENT_RTOL = 1e-8
_CAUSES = {
    "AMICI_TOO_MUCH_WORK": "it needed too many steps",
    "AMICI_TOO_MUCH_ACC": "it cannot reach the tolerance",
    "AMICI_ERR_FAILURE": "its step shrank to nothing; an amount may grow without bound",
    "AMICI_CONV_FAILURE": "its step shrank to nothing; an amount may grow without bound",
}


def create_solver(model: Any, rtol: float, atol: float, method: Sensitivity | None = None) -> Any:
    """CVODES with BDF, giving first-order sensitivities if `method` is set."""
    amici = bindings()
    solver = model.create_solver()
    solver.set_linear_multistep_method(amici.LinearMultistepMethod.BDF)
    solver.set_relative_tolerance(rtol)
    solver.set_absolute_tolerance(atol)
    solver.set_max_steps(_MAX_STEPS)
    if method:
        solver.set_sensitivity_order(amici.SensitivityOrder.first)
        solver.set_sensitivity_method(getattr(amici.SensitivityMethod, method))
    if method == "adjoint":
        solver.set_return_data_reporting_mode(amici.RDataReporting.likelihood)
        solver.set_max_steps_backward_problem(_MAX_STEPS)
        solver.set_relative_tolerance_b(max(rtol, _GRADIENT_RTOL))
        solver.set_relative_tolerance_quadratures(max(rtol, _GRADIENT_RTOL))
    return solver


def run(model: Any, solver: Any, data: Any = None) -> Any:
    """AMICI's ReturnData, to be read with `field`."""
    amici = bindings()
    if hasattr(amici, "ReturnDataView"):  # the public wrappers
        result = amici.run_simulation(model, solver, data)
    else:
        pointees = (each.get() if hasattr(each, "get") else each for each in (solver, data, model))
        result = amici.run_simulation(*pointees)
    if result.status != amici.AMICI_SUCCESS:
        status = amici.simulation_status_to_str(result.status)
        cause = "a rate is not a finite number" if "RHSFUNC" in status else _CAUSES.get(status)
        raise ComputationError(
            f"AMICI's solver stopped at time {result.t_last:.6g}"
            + (f": {cause} ({status})." if cause else f" with {status}.")
        )
    return result


def field(result: Any, name: str, *shape: int) -> np.ndarray:
    """A checked copy of one of a result's flat arrays, which are freed along with the result."""
    values, amici = getattr(result, name), bindings()
    if isinstance(values, amici.DoubleVector):  # NumPy would ask for its numbers one by one
        values = amici.stdVec2ndarray(values, len(values)) if len(values) else ()
    array = np.array(values, dtype=float).reshape(shape)
    if not np.isfinite(array).all():
        raise ComputationError("AMICI's solver gave a result that is not a finite number.")
    return array
