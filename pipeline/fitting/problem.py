"""What a fit depends on."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.fitting.reports import Reports
from pipeline.fitting.response import Response
from pipeline.fitting.settings import Series
from pipeline.fitting.unknowns import Unknowns
from pipeline.model.spec import ModelSpec
from pipeline.runtime.defaults import FIT_DRAWS, FIT_ROUNDS, SEED, EngineName

# Regions that mix are one block if they have few unknowns, or some hundreds and mix strongly.
FEW_UNKNOWNS, _MOST_IN_ONE_BLOCK, _STRONG_MIXING = 64, 600, 0.05


class FitOptions(NamedTuple):
    starts: int | None = None  # by default, by size
    rounds: int = FIT_ROUNDS  # the most for each descent
    draws: int = FIT_DRAWS
    engine: EngineName = "auto"
    seed: int = SEED
    # Earlier estimates by key. If they are given, the one start is there.
    start_at: Mapping[str, float] | None = None


@dataclass(frozen=True, eq=False)
class FitProblem:
    """The model's history is the one to fit with."""

    spec: ModelSpec
    series: tuple[Series, ...]
    reports: Reports
    unknowns: Unknowns
    dispersion: float | None  # estimated unless given
    response: Response | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The number of series and of regions."""
        return len(self.series), len(self.unknowns.regions)

    @property
    def last_day(self) -> float:
        return float(self.reports.to_day.max())

    @property
    def periods_seen(self) -> int:
        """How many periods begin before the last report ends."""
        return int(self.spec.logistics.boundaries[:-1].searchsorted(self.last_day))

    @cached_property
    def blocks(self) -> np.ndarray:
        """The regions' unknowns that the reports can see, with a row for each *block*.

        The curvature leaves out what a block's unknowns do to other blocks' reports, so that the
        work grows in step with the number of blocks. The posterior itself leaves out nothing.
        """
        unknowns, mixing = self.unknowns, np.max(self.spec.cross_border)
        if any(each.key.startswith("mixing") for each in unknowns.varied):
            mixing = 1
        seen = unknowns.acts_from < self.last_day
        own = np.array(
            [np.flatnonzero(seen & (unknowns.region == at)) for at in range(self.shape[1])]
        )
        most = _MOST_IN_ONE_BLOCK if mixing > _STRONG_MIXING else FEW_UNKNOWNS
        return own.reshape(1, -1) if not own.size or (mixing and own.size <= most) else own

    @property
    def blocks_interact(self) -> bool:
        return len(self.blocks) > 1 and bool(np.any(self.spec.cross_border))

    @cached_property
    def output_block(self) -> np.ndarray:
        """The block of each report and then of each unknown. Common ones count to the first."""
        return np.append(self.reports.region, self.unknowns.region).clip(0) % len(self.blocks)

    @cached_property
    def tied_block(self) -> np.ndarray:
        """As `output_block`, but blocks that share unknowns count as one."""
        return np.zeros_like(self.output_block) if self.unknowns.varied else self.output_block

    def tied_sums(self, values: np.ndarray) -> np.ndarray:
        """Each row of values by output, summed over each `tied_block`."""
        return np.array([np.bincount(self.tied_block, row) for row in values])
