"""Shares reported that are estimated by age or risk."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.fitting.problem import FitProblem
from pipeline.fitting.settings import Series, is_share_of_groups
from pipeline.runtime.errors import InputError
from pipeline.runtime.keys import split_key


class GroupShares:
    """Each such share is that of the reports which count only its groups.

    `series` are the problem's, with 1 in the place of any share that was given for those groups.
    """

    def __init__(self, problem: FitProblem) -> None:
        unknowns, reports, strata = problem.unknowns, problem.reports, problem.spec.logistics.strata
        series, names = list(problem.series), [each.name for each in problem.series]
        self._reports: dict[int, np.ndarray] = {}  # by the unknown's position
        for position, varied in enumerate(unknowns.varied, unknowns.regional):
            if not is_share_of_groups(path := split_key(varied.key), unknowns.regions):
                continue
            at, groups = names.index(path[2]), strata.covering(path[4])
            covers = reports.covers(len(groups)) & (reports.series == at)[:, None]
            own = covers[:, groups].any(axis=1)
            if covers[own][:, ~groups].any() or not own.any():
                cause = (
                    f"count {path[4]} together with others" if own.any() else f"leave {path[4]} out"
                )
                raise InputError(
                    f"fit.vary: {varied.key} cannot be estimated, as the reports of {path[2]} "
                    f"{cause}. Name ages or risks as the reports have them, or wider bands."
                )
            self._reports[position] = own
            if given := series[at].by_group:
                series[at] = replace(series[at], by_group=tuple(np.where(groups, 1.0, given)))
        self.series: Sequence[Series] = tuple(series)

    def put_in(self, shares: np.ndarray, values: np.ndarray) -> np.ndarray:
        """`shares` has axes (point, report), and `values` (point, unknown)."""
        for position, own in self._reports.items():
            shares[:, own] = values[:, position, None]
        return shares
