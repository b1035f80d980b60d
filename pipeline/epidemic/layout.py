"""Which species a `[stages]` model has and in what order, and the flows between them."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from pipeline.model.flows import Counting, Flow
from pipeline.model.measures import FIRST_DOSES, INFECTIONS, SECOND_DOSES
from pipeline.model.names import Compartment
from pipeline.model.spec import ModelSpec
from pipeline.scenario.disease import Disease


class Kind(NamedTuple):
    """A compartment of every group."""

    status: int
    stage: str
    step: int
    variant: int | None


def progression(stage: str, target: str) -> Flow:
    return Flow({"stage": stage}, {"stage": target}, (f"entered.{target}",))


def infection(stage: str, disease: Disease) -> Flow:
    flow = progression(stage, disease.first)
    return flow._replace(counts=(*flow.counts, INFECTIONS))


class Layout:
    """A state has axes (kind or tally, age, region), flattened: the kernel likes regions last."""

    def __init__(self, spec: ModelSpec, disease: Disease, demographic: Sequence[Flow]) -> None:
        self.disease, statuses = disease, range(len(spec.statuses.labels))
        self.statuses = spec.statuses
        variants = range(len(spec.names.variants))
        self.kinds = [
            Kind(status, stage, step, variant)
            for status in statuses
            for stage, step in spec.names.steps
            for variant in ([None] if stage == "S" else variants)
        ]
        self.infectious = [s for s in disease.stages if ("infectious", s) in spec.features]
        self.reinfects = [("reinfection", variant) in spec.features for variant in variants]
        at_risk = ["S", "R"] if any(self.reinfects) else ["S"]
        flows = [infection(stage, disease) for stage in at_risk] + spec.statuses.flows
        flows += [progression(name, to) for name, s in disease.stages.items() for to in s.exits]
        counts = [*(f"entered.{s}" for s in disease.names), INFECTIONS, FIRST_DOSES, SECOND_DOSES]
        flows += demographic
        counts += sorted({name for flow in demographic for name in flow.counts} - {*counts})
        self.counting = Counting(list(product(disease.names, statuses)), flows, counts)
        rows = len(self.kinds) + len(self.counting.tallies)
        self.shape = (rows, len(spec.logistics.ages), len(spec.logistics.regions))

    def compartments(self) -> Iterator[Compartment]:
        for kind, age, region in product(self.kinds, range(self.shape[1]), range(self.shape[2])):
            yield Compartment(*kind, age, region)

    def by_kind(self, values: list, of_tallies: object = 0) -> np.ndarray:
        """A value for each kind and one for the tallies, shaped to broadcast over a state."""
        tallies = np.broadcast_to(np.asarray(of_tallies), len(self.counting.tallies))
        return np.append(values, tallies)[:, None, None]
