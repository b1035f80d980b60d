"""What a fit's reports did not settle, and where its result should be doubted."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from pipeline.fitting.conclusion import FitSolution
from pipeline.fitting.settings import SEEDS
from pipeline.runtime.keys import split_key
from pipeline.runtime.wording import joined

# The reports informed a value if they took its standard deviation below this part of the prior's.
_INFORMED = 0.9
_IMPLAUSIBLE_ATTACK_RATE = 0.5
# Noise of over half the counts, unless they are few, is more likely a model that does not fit.
_POOR_DISPERSION, _FEW = 3.0, 10
_EDGE = 0.01


def informed(solution: FitSolution) -> np.ndarray:
    """For each unknown. A step of a walk is, up to the last one whose change the reports see."""
    # Reports can also move a value far without narrowing it.
    found = (solution.surprise_sd < _INFORMED) | (np.abs(solution.surprise) > 1)
    for places in solution.problem.unknowns.places.values():
        found[places[:, ::-1]] = np.logical_or.accumulate(found[places[:, ::-1]], axis=1)
    return found


def attack_rates(solution: FitSolution) -> np.ndarray:
    """Infections from day 0 to the last report fitted, over each region's people."""
    return solution.infections / solution.problem.spec.logistics.population.sum(axis=1)


def doubts(solution: FitSolution) -> Iterator[str]:
    problem, regions = solution.problem, np.array(solution.problem.spec.logistics.regions)
    rates = attack_rates(solution)
    order = [at for at in np.argsort(-rates) if rates[at] > _IMPLAUSIBLE_ATTACK_RATE]
    if order:
        yield (
            "The attack rate that this fit needs may be implausible: "
            f"{joined([f'{rates[at]:.0%} in {regions[at]}' for at in order])} are infected while "
            "the reports last. Check the fatality and the shares reported against a serosurvey."
        )
    reports, largest = problem.reports, np.zeros(solution.dispersion.shape)
    sizes = np.maximum(reports.observed, solution.fitted[solution.seen])
    np.maximum.at(largest, (reports.series, reports.region), sizes)
    poor_below = min(_POOR_DISPERSION, (problem.dispersion or np.inf) / 2)
    far = (solution.seeming_dispersion < poor_below) & (largest > _FEW)
    for series, own in zip(problem.series, far, strict=True):
        if poor := regions[own].tolist():
            yield (
                f"The model follows the {series.name} in {joined(poor)} poorly: it typically "
                "misses them by over half. Look at the figure before planning on it."
            )
    only_deaths = all(each.measure in ("deaths", "entered.D") for each in problem.series)
    for at, each in enumerate(problem.unknowns.varied, problem.unknowns.regional):
        path = split_key(each.key)
        sets_fatality = "fatality" in path or "next" in path or path[-1] == "reported"
        if sets_fatality and only_deaths and SEEDS in problem.unknowns.places:
            yield (
                f"Deaths alone can hardly tell {each.key} from the number infected, so its "
                "estimate leans on its range and on the seeds' prior. Add cases or admissions."
            )
        if special.ndtr(-abs(solution.point[at])) < _EDGE:
            end = each.quantiles(np.array(1 - 1e-12 if solution.point[at] > 0 else 1e-12))
            yield (
                f"{each.key} is at the edge of its range, near {end:.3g}; the reports may ask "
                "for a wider one."
            )
