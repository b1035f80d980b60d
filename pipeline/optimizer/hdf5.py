"""A multi-start as pyPESTO keeps one, in memory or in its HDF5 layout.

The file is written directly, as importing pyPESTO takes longer than many a search.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.optimizer.problem import Solution
from pipeline.runtime.files import atomic_path

if TYPE_CHECKING:
    from pipeline.optimizer.multistart import MultiStart

METHOD_NAMES = {
    "lbfgsb": "Augmented Lagrangian around L-BFGS-B",
    "slp": "Sequential linear programming on HiGHS",
    "fides": "Fides's trust region",
}
FORMAT = 2


def _names(search: MultiStart) -> list[str]:
    return list(search.names) or [f"x{number}" for number in range(len(search.lower))]


def _scales(search: MultiStart) -> list[str]:
    return list(search.scales) or ["lin"] * len(search.lower)


def _fields(number: int, solution: Solution, scale: float) -> dict[str, Any]:
    """Those of a `pypesto.OptimizerResult`."""
    if solution.feasible:
        value, flag = solution.objective * scale, int(not solution.converged)
        message = "Converged" if solution.converged else "Stopped at the gradient limit"
    else:
        value, flag, message = np.inf, -1, solution.error or "No feasible point found"
    fields = {
        "id": str(number),
        "x": solution.x,
        "fval": value,
        "n_fval": solution.gradients,
        "n_grad": solution.gradients,
        "exitflag": flag,
        "message": message,
        "time": solution.seconds,
        "optimizer": METHOD_NAMES[solution.method],
        "free_indices": np.arange(len(solution.x)),
    }
    if len(solution.history_x):
        fields |= {"x0": solution.history_x[0], "fval0": solution.history_objective[0] * scale}
    return fields


def _history(solution: Solution, scale: float) -> list[dict[str, Any]]:
    columns = solution.history_x, solution.history_objective * scale, solution.history_seconds
    return [{"x": x, "fval": f, "time": t} for x, f, t in zip(*columns, strict=True)]


def to_pypesto(search: MultiStart) -> Any:
    import pypesto

    bounds = search.lower, search.upper
    labels = {"x_names": _names(search), "x_scales": _scales(search)}
    result = pypesto.Result(pypesto.Problem(pypesto.Objective(), *bounds, **labels))
    for number, solution in enumerate(search.solutions):
        start = pypesto.OptimizerResult(history=pypesto.MemoryHistory({"trace_record": True}))
        start.update(_fields(number, solution, search.scale))
        # Its own way of adding an entry would stamp it with the present time.
        for entry in _history(solution, search.scale):
            for key, trace in start.history._trace.items():
                trace.append(entry.get(key, np.nan))
        result.optimize_result.append(start, sort=False)
    result.optimize_result.sort()
    return result


def write(search: MultiStart, path: Path) -> None:
    import h5py

    with atomic_path(path) as draft, h5py.File(draft, "w") as file:
        file.attrs["vaxalloc_format"] = FORMAT
        problem, size = file.create_group("problem"), len(search.lower)
        problem.attrs["dim_full"] = size
        problem["config"] = str({"type": "Objective"})
        for name, bound in (("lb", search.lower), ("ub", search.upper)):
            problem[f"{name}_full"] = problem[f"{name}_init_full"] = bound
        for name, texts in (("x_names", _names(search)), ("x_scales", _scales(search))):
            # HDF5 ends a text at a null character.
            plain = [text.replace("\0", " ") for text in texts]
            problem.create_dataset(name, data=plain, dtype=h5py.string_dtype())
        for number, solution in enumerate(search.solutions):
            fields = _fields(number, solution, search.scale)
            start = file.create_group(f"optimization/results/{number}")
            for key, value in fields.items():
                (start if isinstance(value, np.ndarray) else start.attrs)[key] = value
            messages = file.create_group(f"history/{number}/messages")
            messages.attrs.update({key: fields[key] for key in ("message", "exitflag")})
            trace = file.create_group(f"history/{number}/trace")
            history = _history(solution, search.scale)
            counts = {"n_fval": solution.gradients, "n_grad": solution.gradients}
            trace.attrs.update(counts | {"n_iterations": len(history), "trace_save_iter": 1})
            for at, entry in enumerate(history):
                _write_arrays(h5py.h5g.create(trace.id, str(at).encode()), entry)


def _write_arrays(group: Any, arrays: dict[str, Any]) -> None:
    """h5py's low level, which is several times quicker for thousands of small datasets."""
    from h5py import h5d, h5s, h5t

    for name, values in arrays.items():
        array = np.asarray(values, dtype=float, order="C")
        space = h5s.create_simple(array.shape)
        h5d.create(group, name.encode(), h5t.NATIVE_DOUBLE, space).write(h5s.ALL, h5s.ALL, array)
