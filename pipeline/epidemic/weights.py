"""What a state of a `[stages]` model says of each measure."""

from collections.abc import Sequence

import numpy as np

from pipeline.epidemic.layout import Layout
from pipeline.model.measures import DEATHS, INFECTED, INFECTIOUS, PENDING_DEATHS
from pipeline.scenario.measures import check_measure
from pipeline.scenario.scenario import Scenario


def weights_of(scenario: Scenario, layout: Layout, measure: str) -> np.ndarray:
    """Each species' weight in the measure, by kind or tally, and perhaps by age and region."""
    counting, (what, _, which) = layout.counting, measure.partition(".")

    def in_stages(stages: Sequence[str]) -> np.ndarray:
        return layout.by_kind([kind.stage in stages for kind in layout.kinds])

    if measure in counting.weights:
        weights = counting.weights[measure]
        return layout.by_kind([weights[kind.stage, kind.status] for kind in layout.kinds])
    if tally := counting.tally_of.get(measure):
        return layout.by_kind([0] * len(layout.kinds), [each == tally for each in counting.tallies])
    if measure == INFECTED:
        return in_stages(scenario.disease.infected)
    if what == INFECTIOUS:
        own = layout.by_kind([which in ("", str(kind.variant)) for kind in layout.kinds])
        return own * in_stages(scenario.disease.infectious)
    if measure == PENDING_DEATHS:
        return _chance_of_death(scenario, layout)
    check_measure(measure, scenario.document)
    if what == "in":
        return in_stages([which])
    return in_stages(["D"]) * (1 if measure == DEATHS else scenario.age_weights[:, None])


def _chance_of_death(scenario: Scenario, layout: Layout) -> np.ndarray:
    disease, weights = scenario.disease, np.zeros(layout.shape)
    protections, chances = scenario.programme.protections, {}
    for row, (status, stage, _, variant) in enumerate(layout.kinds):
        if stage in disease.stages:
            if (status, variant) not in chances:
                dose = layout.statuses.dose_of(status)
                by_stage = {} if dose is None else protections[dose].stages
                protection = {target: p[variant] for target, p in by_stage.items()}
                chances[status, variant] = disease.chance_of_death(protection)
            weights[row] = chances[status, variant][..., list(disease.stages).index(stage)].T
    return weights
