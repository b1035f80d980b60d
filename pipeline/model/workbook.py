"""A workbook is a plan in its own right, so it is scored before it is written."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.model.outcome import Outcome, limits_broken, score
from pipeline.model.spec import ModelSpec
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.plans.whole_doses import whole_doses
from pipeline.runtime.defaults import ConstraintName, EngineName
from pipeline.runtime.messages import listing
from pipeline.runtime.progress import log
from pipeline.runtime.wording import counted

# A region loses if it is this part above its bound; less is within the integration's error.
_LOSS = 1e-6
# Losing less than this part of a plan's gain is not worth a warning.
_PART_OF_GAIN = 0.01
_MENDINGS = 3


class _Rounded(NamedTuple):
    plan: Plan
    outcome: Outcome
    excess: np.ndarray  # region; the part by which it is above its bound


def write_checked_workbook(
    spec: ModelSpec, plan: Plan, constraint: ConstraintName, path: Path
) -> Path:
    """Rounding is mended if it leaves a region worse off, and what remains is warned of."""
    from pipeline.engines.kernel.steps import StiffError
    from pipeline.plans.workbook import write_workbook

    try:
        whole, cautions = _checked_whole_plan(spec, plan, constraint, "kernel")
    except StiffError:
        whole, cautions = _checked_whole_plan(spec, plan, constraint, "amici")
    for caution in cautions:
        log.warning("In the workbook's whole doses, %s", caution)
    return write_workbook(spec.logistics, whole, path, cautions, of_spline=plan.knots is not None)


def _checked_whole_plan(
    spec: ModelSpec, plan: Plan, constraint: ConstraintName, engine: EngineName
) -> tuple[Plan, list[str]]:
    logistics = spec.logistics
    if plan.knots is not None:  # Its workbook says that it is another plan.
        return Plan.in_doses(whole_doses(logistics, plan)[0]), []
    exact, baseline = score(spec, plan, engine), score(spec, baseline_of(logistics), engine)
    # A robust plan keeps its promise in expectation, and so may be above the baseline here.
    bound = np.maximum(_burden(spec, exact), _burden(spec, baseline))

    def rounded(favoured: np.ndarray) -> _Rounded:
        whole = Plan.in_doses(whole_doses(logistics, plan, favoured)[0])
        outcome = score(spec, whole, engine)
        excess = (_burden(spec, outcome) - bound) / np.maximum(bound, 1e-9)
        return _Rounded(whole, outcome, excess if constraint != "none" else 0 * excess)

    favoured = np.zeros(len(logistics.regions), dtype=bool)
    tried = [rounded(favoured)]
    while len(tried) <= _MENDINGS and (losers := (tried[-1].excess > _LOSS) & ~favoured).any():
        favoured = favoured | losers
        tried.append(rounded(favoured))
    best = min(tried, key=lambda each: max(each.excess.max(), _LOSS))
    return best.plan, list(_cautions(spec, best, plan, exact, baseline))


def _burden(spec: ModelSpec, outcome: Outcome) -> np.ndarray:
    return np.array(list(outcome.by_region(spec.fairness).values()))


def _cautions(
    spec: ModelSpec, whole: _Rounded, plan: Plan, exact: Outcome, baseline: Outcome
) -> Iterator[str]:
    advice = "The plan's CSV file has the doses that were checked."
    if losers := np.array(spec.logistics.regions)[whole.excess > _LOSS].tolist():
        yield (
            f"the plan leaves {listing(losers)} worse off than the baseline, by up "
            f"to {100 * whole.excess.max():.2g}%. {advice}"
        )
    known = limits_broken(spec, plan, exact)
    if broken := [n for n in limits_broken(spec, whole.plan, whole.outcome) if n not in known]:
        yield f"the plan breaks {listing(broken)}. {advice}"
    gain, lost = baseline.objective - exact.objective, whole.outcome.objective - exact.objective
    if gain > 1e-4 * baseline.objective and lost > _PART_OF_GAIN * gain:
        yield (
            f"the plan loses {lost / gain:.0%} of its gain in "
            f"{counted(spec.objective)} over the baseline. {advice}"
        )
