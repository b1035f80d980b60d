"""What a state of the epidemic model says of each measure."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from pipeline.epidemic.layout import FIRST_DOSES, INFECTIONS, SECOND_DOSES, Layout
from pipeline.scenario.measures import find_measure

# What outcomes need besides the measures that users name. All but the doses are people now.
INFECTED, INFECTIOUS, PENDING_DEATHS = "infected", "infectious", "pending_deaths"


def is_level(measure: str) -> bool:
    """Whether it is read as it stands, rather than as its rise since the plan's start."""
    return measure.partition(".")[0] in ("in", INFECTED, INFECTIOUS, PENDING_DEATHS)


def readout(layout: Layout, measures: Sequence[str], by_age: bool = False) -> sparse.csc_array:
    """The matrix from species to (measure, region), or to (measure, region, age)."""
    _, ages, regions = layout.shape
    columns = np.arange(regions * ages).reshape(regions, ages).T if by_age else np.arange(regions)
    columns = np.broadcast_to(columns, layout.shape).ravel()
    each = regions * (ages if by_age else 1)
    weights = np.array(
        [np.broadcast_to(_weights(layout, measure), layout.shape).ravel() for measure in measures],
        dtype=float,
    )
    of_measure, rows = weights.nonzero()
    places = rows, of_measure * each + columns[rows]
    return sparse.csc_array(
        (weights[of_measure, rows], places), (layout.size, len(measures) * each)
    )


def _weights(layout: Layout, measure: str) -> np.ndarray:
    """Each species' weight in the measure, by kind or tally, and perhaps by age and region."""
    scenario, disease = layout.scenario, layout.scenario.disease

    def of_kinds(chosen: Sequence[object]) -> np.ndarray:
        own_tally = [name == measure for name in layout.tallies]
        return np.array([*chosen, *own_tally], dtype=float)[:, None, None]

    def in_stages(stages: Sequence[str] | set[str]) -> np.ndarray:
        return of_kinds([kind.stage in stages for kind in layout.kinds])

    if measure in (*layout.tallies, SECOND_DOSES):
        return in_stages([])
    if measure == FIRST_DOSES:  # nothing else ends the wait, and the dead keep their status
        return of_kinds([kind.status > 0 for kind in layout.kinds])
    if measure == INFECTED:
        return in_stages(disease.infected)
    if measure.partition(".")[0] == INFECTIOUS:  # "infectious.1" is of the second variant alone
        variant = measure.partition(".")[2]
        own = of_kinds([variant in ("", str(kind.variant)) for kind in layout.kinds])
        return own * in_stages(disease.infectious)
    if measure == PENDING_DEATHS:
        return _chance_of_death(layout)
    _, stage, counts_entries = find_measure(measure, list(disease.stages))
    if not counts_entries:
        return in_stages([stage])
    if measure == "weighted-deaths":
        return in_stages(["D"]) * scenario.age_weights[:, None]
    if measure == INFECTIONS:
        return _weights(layout, f"entered.{stage}")
    return in_stages(layout.holding(stage) or [])


def _chance_of_death(layout: Layout) -> np.ndarray:
    disease, weights = layout.scenario.disease, np.zeros(layout.shape)
    # By status: the waiting, those with each dose, and the unprotected.
    protections = [{}, *(dose.stages for dose in layout.scenario.programme.protections), {}]
    chances = {}
    for row, (status, stage, _, variant) in enumerate(layout.kinds):
        if stage in disease.stages:
            if (status, variant) not in chances:
                protection = {target: p[variant] for target, p in protections[status].items()}
                chances[status, variant] = disease.chance_of_death(protection)
            weights[row] = chances[status, variant][..., list(disease.stages).index(stage)].T
    return weights
