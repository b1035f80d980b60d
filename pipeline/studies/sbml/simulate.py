"""Run anyone's SBML, or a network built in Python."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.external.solver import NAMES, Solver
from pipeline.network import Expr, Network
from pipeline.runtime.defaults import SAMPLES, SEED, Method, SbmlEngineName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import activity, log
from pipeline.sbml.read.load import raise_some
from pipeline.sbml.read.source import read_source
from pipeline.sbml.read.system import Overrides, System
from pipeline.sbml.read.to_network import network_and_formulas, stochastic_obstacles
from pipeline.sbml.read.translate import translate
from pipeline.sbml.write.writer import to_sbml

MAX_CELLS = 50_000_000


@activity("Simulating")
def simulate_sbml(
    path: str | Path | Network,
    *,
    until: float,
    points: int = 101,
    variables: Sequence[str] | None = None,
    method: Method = "ode",
    samples: int = SAMPLES,
    tau: float | None = None,
    seed: int = SEED,
    engine: SbmlEngineName = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Overrides | None = None,
) -> pd.DataFrame:
    """A model's course: the column `time`, then one for each variable.

    A stochastic method gives `ID-mean` and `ID-sd` in place of each `ID`.

    Args:
        path: An SBML file, a COMBINE archive, or a `Network`.
        until: The time to stop at, in the model's own unit.
        points: How many even times to report, counting 0 and `until`.
        variables: Ids of species (amounts), parameters, compartments or reactions (rates), and
            `[ID]` for a concentration. By default, every species.
        method: "ode", or one of the stochastic "tau" and "ssa".
        samples: How many stochastic runs.
        tau: A fixed step for leaping, in place of error control.
        seed: The same seed gives the same stochastic runs.
        engine: For "ode": "roadrunner", "amici", "kernel", or "auto" to have one chosen.
        jobs: Cores for stochastic runs; by default all.
        scheduler: A Dask scheduler to send stochastic runs to.
        overrides: Other parameters, compartment sizes or initial amounts, by id.

    Example:
        course = simulate_sbml("examples/two_ages.xml", until=200, variables=["Deaths"])
    """
    check_until(until)
    if points < 2:
        raise InputError.about(
            f"`points` is {points}; it counts both ends, so it must be at least 2."
        )
    if method not in ("ode", "tau", "ssa"):
        raise InputError.about(f"`method` is {method!r}; it must be ode, tau or ssa.")
    if tau is not None and method != "tau":
        raise InputError.about('`tau` goes only with `method="tau"`.')
    if engine in ("amici", "roadrunner") and method != "ode":
        raise InputError.about(
            f'{NAMES[engine]} is deterministic; `method="{method}"` runs on the kernel.'
        )
    system = translate(*source_of(path)).with_values(overrides)
    columns = _columns(system, variables)
    if points * len(columns) > MAX_CELLS:
        raise InputError.about(
            f"`points` is {points}, which makes a table of more than {MAX_CELLS:,} numbers."
        )
    system = replace(system, asked=list(map(system.variable, columns)))
    system.initial_values(also=system.asked)
    times = np.arange(points) * until / (points - 1)
    times[-1] = until
    if method == "ode":
        return course_table(system, times, columns, Solver(system, engine, until).confirmed)
    # Imported here so that a deterministic run does not wait for Numba.
    from pipeline.engines.stochastic.ensemble import sample_moments
    from pipeline.tasks.runner import Runner

    raise_some(system.source, [f"{each}." for each in stochastic_obstacles(system)])
    network, outputs = network_and_formulas(system)
    runner = Runner(jobs, scheduler)
    moments = sample_moments(
        network, times, outputs, method=method, samples=samples, tau=tau, seed=seed, runner=runner
    )
    _check_finite(system, times, columns, moments.mean)
    names = [f"{id}-{statistic}" for id in columns for statistic in ("mean", "sd")]
    table = np.stack([moments.mean, moments.sd], axis=-1).reshape(points, -1)
    return pd.DataFrame(np.column_stack([times, table]), columns=["time", *names])


def source_of(model: str | Path | Network) -> tuple[str, str]:
    """The model's name in messages, and its SBML."""
    if isinstance(model, Network):
        return f"Network {model.id}", to_sbml(model)
    return read_source(model)


def course_table(
    system: System,
    times: np.ndarray,
    columns: Sequence[str],
    along: Callable[[np.ndarray, Sequence[Expr]], np.ndarray],
) -> pd.DataFrame:
    table = along(times, list(map(system.variable, columns)))
    _check_finite(system, times, columns, table)
    return pd.DataFrame(np.column_stack([times, table]), columns=["time", *columns])


def check_until(until: float) -> None:
    if not 0 < until < math.inf:
        raise InputError.about(f"`until` is {until}; it must be a finite time above 0.")


def _columns(system: System, variables: Sequence[str] | None) -> list[str]:
    if variables is None:
        if not system.reported:
            raise InputError(f"{system.source} has no quantity with a value, so nothing to report.")
        return system.reported
    texts = [variables] if isinstance(variables, str) else variables
    keys = [key.strip() for text in texts for key in text.split(",") if key.strip()]
    # The first column is there in any case.
    keys = [key for key in keys if key != "time" or key in system.meanings]
    if not keys:
        raise InputError("The list of variables is empty.")
    return list(dict.fromkeys(keys))


def _check_finite(
    system: System, times: np.ndarray, columns: Sequence[str], table: np.ndarray
) -> None:
    """A constant may be infinite or NaN, if the file says so; what a run computes may not.

    But a rule such as deaths / cases may be undefined at time 0, before there are any.
    """
    for column in np.flatnonzero(~np.isfinite(table).all(axis=0)).tolist():
        id, time = columns[column], times[np.argmin(np.isfinite(table[:, column]))]
        if (
            id in system.rules
            and np.isnan(table[0, column])
            and np.isfinite(table[1:, column]).all()
        ):
            log.warning(
                "%s: %s is undefined at time 0, and is left empty there.", system.source, id
            )
            continue
        if not system.is_constant(system.variable(id)):
            raise ComputationError(
                f"{system.source}: {id} is not a finite number at time {time:g}."
            )
        log.warning("%s: the constant %s is %s.", system.source, id, table[0, column])
