"""Optimise anyone's SBML: vary some values within bounds, under constraints."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.external.problem import Bounds, Posed, Question, Scaling, parse_bounds, pose
from pipeline.external.solver import NAMES
from pipeline.network import Network
from pipeline.network.rewriting import symbols
from pipeline.optimizer.multistart import MultiStart, Start, run_starts, start_generators
from pipeline.optimizer.problem import Effort, Solution
from pipeline.results.sbml import SbmlOptimum
from pipeline.runtime.defaults import SEED, SbmlEngineName
from pipeline.runtime.digests import as_read
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import activity, log
from pipeline.sbml.read.system import Overrides
from pipeline.studies.sbml.simulate import check_until, course_table, source_of
from pipeline.tasks.runner import Runner

STARTS = 10
_EFFORT = Effort(gradients=600, round_gradients=150, margin=5e-7)
_AGREEMENT = 1e-4
_PROBES, _FINISHED, _POINTS = 8, 3, 201


@activity("Optimising")
def optimize_sbml(
    path: str | Path | Network,
    *,
    until: float,
    vary: Bounds,
    minimize: str,
    subject_to: Sequence[str] = (),
    starts: int = STARTS,
    seed: int = SEED,
    engine: SbmlEngineName = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Overrides | None = None,
) -> SbmlOptimum:
    """Find the values at which a formula, read at time `until`, is least.

    An id means what it means in the model's own formulas, so a species may be a concentration.
    ComputationError if no start meets the constraints, or libRoadRunner contradicts the optimum.

    Args:
        path: An SBML file, a COMBINE archive, or a `Network`.
        until: The time at which formulas are read.
        vary: {id: (low, high)}, for any id that `overrides` takes.
        minimize: A formula in SBML's infix syntax. In any formula, `integral(X)` is the area under
            X up to `until`, and `peak(X)` its highest value in that time.
        subject_to: Each "EXPR <= EXPR" or "EXPR >= EXPR".
        starts: How many local searches.
        seed: The same seed gives the same starts.
        engine: "amici" or "kernel" for exact gradients, "roadrunner" for finite differences, or
            "auto" to have one chosen.
        jobs: Cores to use; by default all.
        scheduler: A Dask scheduler to send the starts to.
        overrides: Other parameters, compartment sizes or initial amounts, by id.

    Example:
        best = optimize_sbml(
            "examples/two_ages.xml", until=200, vary={"v_old": (0, 0.05)}, minimize="Deaths"
        )
    """
    check_until(until)
    generators, bounds = start_generators(seed, starts), parse_bounds(vary)
    limits = (subject_to,) if isinstance(subject_to, str) else tuple(subject_to)
    settings = tuple((overrides or {}).items())
    posed = pose(Question(*source_of(path), settings, bounds, until, minimize, limits, engine))
    _warn_of_concentrations(posed)
    posed = _with_sound_gradients(posed, seed)
    points = [_draw(posed, generator) for generator in generators]
    points[0] = _own_point(posed, points[0])
    inputs = () if isinstance(path, Network) else as_read([path])
    with Runner(jobs, scheduler) as runner:
        scaling = _scale_to_box(posed, seed)
        found = _search([scaling] * starts, points, runner, "starts")
        # The scales that suit the whole box can be far too coarse near the optimum.
        best = sorted(_ended(found), key=lambda n: _rank(found[n], scaling))[:_FINISHED]
        near = [_scale_to_point(posed, scaling, found[n].x) for n in best]
        finished = _search(near, [found[n].x for n in best], runner, "finishing")
    for n, again in zip(best, finished, strict=True):
        if not again.error and _rank(again, scaling) < _rank(found[n], scaling):
            found[n] = again.after(found[n])
    return replace(_conclude(posed, found, scaling), inputs=inputs)


def _warn_of_concentrations(posed: Posed) -> None:
    system = posed.system
    values = system.initial_values()
    for id in sorted(symbols(*posed.unvaried.asked) & {*system.species}):
        if (meaning := system.meanings[id]).op == "div":
            volume = meaning.args[1].id
            if values[volume] != 1 or volume in system.changing or volume in posed.varied:
                log.warning(
                    "%s is a concentration, as in the model's formulas; its amount is %s * %s.",
                    *(id, id, volume),
                )


def _with_sound_gradients(posed: Posed, seed: int) -> Posed:
    """Sensitivities can be wrong across conditions and events, and AMICI may not compile."""
    solver, engine = posed.solver, posed.question.engine
    if solver.engine == "roadrunner":
        return posed
    if engine != "auto":
        _ = solver.simulator  # One that was asked for and cannot be built is an error.
    probes = _PROBES if solver.meets_switches else int(solver.engine == "amici")
    for generator in start_generators(seed, _PROBES)[:probes]:
        with suppress(ComputationError):
            if not posed.sensitivities_hold(_draw(posed, generator)):
                log.info(
                    "Using finite differences on libRoadRunner, as %s gives this model no "
                    "gradients that they confirm.",
                    NAMES[solver.engine],
                )
                return pose(replace(posed.question, engine="roadrunner"))
    return posed


def _draw(posed: Posed, generator: np.random.Generator) -> np.ndarray:
    """Even in the box, or in the logarithm where the bounds span more than two decades."""
    low, high, where = posed.low, posed.high, generator.random(len(posed.low))
    wide = (low > 0) & (high > 100 * low)
    ratio = np.divide(high, low, out=np.ones_like(low), where=wide)
    return np.where(wide, low * ratio**where, low + where * (high - low))


def _own_point(posed: Posed, otherwise: np.ndarray) -> np.ndarray:
    """The model's own values, where they lie within the bounds."""
    values = posed.unvaried.start_values()
    own = np.array([values[id] for id in posed.varied])
    return np.where((posed.low <= own) & (own <= posed.high), own, otherwise)


def _scale_to_box(posed: Posed, seed: int) -> Scaling:
    """Scale each formula by how much it typically moves across the bounds."""
    units, probes, solver_error = posed.high - posed.low, [], None
    for generator in start_generators(seed, _PROBES):
        try:
            probes.append(posed.measure(_draw(posed, generator)))
        except ComputationError as error:
            solver_error = error
    if not probes:
        raise ComputationError(
            f"The model failed at each of {_PROBES} points within the bounds. {solver_error}"
        )
    rows, gradients, _ = map(np.array, zip(*probes, strict=True))
    for column, (id, _, _) in enumerate(posed.question.bounds):
        if not gradients[..., column].any():
            log.warning("Neither the objective nor a constraint has a slope in %s.", id)
    middle = np.median(rows, axis=0)
    moves = np.maximum(np.abs(gradients) @ units, np.abs(rows - middle))
    scales = np.median(moves, axis=0)
    for fallback in (moves.max(axis=0), np.abs(middle), 1.0):
        scales = np.where(scales > 1e-9 * np.abs(middle), scales, fallback)
    return Scaling(posed.question, units, float(middle[0]), scales)


def _scale_to_point(posed: Posed, box: Scaling, point: np.ndarray) -> Scaling:
    with suppress(ComputationError):
        rows, gradients, sizes = posed.measure(point)
        share = np.abs(point) / box.units
        units = box.units * np.where(share > 1e-9, np.minimum(share, 1), 1e-3)
        # A large constant in the objective says nothing about how much there is to gain.
        sizes[0] = max(np.abs(gradients[0]) @ units, 1e-3 * min(sizes[0], box.scales[0]))
        scales = np.where(sizes > 0, np.minimum(sizes, box.scales), box.scales)
        return Scaling(posed.question, units, float(rows[0]), scales)
    return box


def _search(
    scalings: Sequence[Scaling], points: Sequence[np.ndarray], runner: Runner, label: str
) -> list[Solution]:
    """A local search from each point; the solutions are in the model's own units."""
    starts = [
        Start(scaling, scaling.problem().position(point), _EFFORT)
        for scaling, point in zip(scalings, points, strict=True)
    ]
    return [
        replace(
            solution.in_units(scaling.problem().point, scaling.scales[0], scaling.offset),
            constraints=solution.constraints * scaling.scales[1:],
            multipliers=solution.multipliers * scaling.scales[0] / scaling.scales[1:],
        )
        for scaling, solution in zip(scalings, run_starts(starts, runner, label), strict=True)
    ]


def _ended(found: Sequence[Solution]) -> list[int]:
    ended = [n for n, solution in enumerate(found) if not solution.error]
    if not ended:
        raise ComputationError(f"Every start failed. The first: {found[0].error}")
    return ended


def _rank(solution: Solution, scaling: Scaling) -> tuple[float, float]:
    return (solution.constraints / scaling.scales[1:]).max(initial=0), solution.objective


def _confirm(posed: Posed, times: np.ndarray, point: np.ndarray, values: np.ndarray) -> None:
    """The objective and both sides of every constraint must be the same on libRoadRunner."""
    theirs = posed.along(posed.solver.judge, times, point)
    largest = np.abs(theirs).max(axis=0, where=np.isfinite(theirs), initial=0)
    agree = np.abs(values - theirs[-1]) <= _AGREEMENT * (np.abs(theirs[-1]) + 0.01 * largest)
    names = [posed.question.minimize, *(f"a side of {t}" for t in posed.limits for _ in "<>")]
    for index in np.flatnonzero(~agree):
        raise ComputationError(
            f"{posed.system.source}: libRoadRunner does not confirm the optimum. It has "
            f"{theirs[-1, index]:.7g} for {names[index]}, where {NAMES[posed.solver.engine]} has "
            f"{values[index]:.7g}. The roadrunner engine searches on libRoadRunner alone."
        )


def _conclude(posed: Posed, found: list[Solution], scaling: Scaling) -> SbmlOptimum:
    """The best point that meets the constraints in a run of its own."""
    times, missed = np.linspace(0, posed.question.until, _POINTS), None
    for n in sorted(_ended(found), key=lambda n: _rank(found[n], scaling)):
        point = found[n].x
        values = posed.along(posed.solver, times, point)[-1]
        sides = {"constraint": posed.limits, "smaller": values[1::2], "larger": values[2::2]}
        table = pd.DataFrame(sides)
        met = table["smaller"] <= table["larger"]
        if met.all():
            checked = values[1::2] - values[2::2]
            found[n] = replace(found[n], objective=float(values[0]), constraints=checked)
            break
        missed = table[~met] if missed is None else missed
        if found[n].feasible:
            found[n] = replace(found[n], error="It breaks a constraint in a run of its own.")
    else:
        assert missed is not None
        lines = [f"{text}, by {a - b:.6g}" for text, a, b in missed.itertuples(index=False)]
        heading = "No start found a feasible point within the bounds. The closest breaks:"
        raise ComputationError("\n  ".join([heading, *lines]))
    if not found[n].converged:
        log.warning("The best start stopped at its limit on gradients; it may not be an optimum.")
    _confirm(posed, times, point, values)
    along = partial(posed.solver.along, point=point)
    return SbmlOptimum(
        {id: float(x) for (id, _, _), x in zip(posed.question.bounds, point, strict=True)},
        float(values[0]),
        table,
        course_table(posed.system, times, posed.unvaried.reported, along),
        MultiStart(tuple(found), posed.low, posed.high, names=tuple(posed.varied)),
        posed.question.minimize,
    )
