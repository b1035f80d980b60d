"""Rules that choose between regions: by their recent reports, or down a ranked list."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.plans.campaigns import campaign_sizes
from pipeline.plans.logistics import Logistics
from pipeline.plans.timetable import round_of_period


class OnHand(NamedTuple):
    """The first doses that the country can give in a period, and the people who wait for them."""

    period: int
    doses: float
    later: float  # the most that it could give in this or any later period of the round
    waiting: np.ndarray  # region


# Gives each region's part of the doses on hand. It is called for one period after another.
Division = Callable[[OnHand], np.ndarray]


def by_cases(logistics: Logistics) -> Division:
    """In proportion to the recent reports. Campaigns go to the most reports a head first."""
    reports = logistics.programme.recent_reports
    reports = np.zeros(len(logistics.regions)) if reports is None else reports
    if logistics.programme.campaigns:
        incidence = reports / logistics.population.sum(axis=1)
        return _Campaigns(logistics, np.argsort(-incidence, kind="stable").tolist())
    return _in_turn([reports, logistics.willing.sum(axis=1)])


def by_ranking(logistics: Logistics, ranking: Sequence[int], others: bool) -> Division:
    """Each region in full before the next. With `others`, those not named come last."""
    regions = np.arange(len(logistics.regions))
    unnamed = ~np.isin(regions, ranking) & others
    if logistics.programme.campaigns:
        return _Campaigns(logistics, [*ranking, *regions[unnamed].tolist()])
    return _in_turn([*(regions == at for at in ranking), unnamed * logistics.willing.sum(axis=1)])


def _in_turn(weightings: Sequence[np.ndarray]) -> Division:
    """Shares by the first weights until all their regions are full, and then by the next."""

    def divide(on_hand: OnHand) -> np.ndarray:
        sent = np.zeros(len(on_hand.waiting))
        for weights in weightings:
            # What a full region cannot take is shared again, so each pass fills one or is the last.
            for _ in range(np.count_nonzero(weights)):
                claims, left = weights * (sent < on_hand.waiting), on_hand.doses - sent.sum()
                if not claims.any() or left <= 1e-12 * on_hand.doses:
                    break
                sent = np.minimum(sent + left * claims / claims.sum(), on_hand.waiting)
        return sent

    return divide


class _Campaigns:
    """Goes down the list. It waits for a region's doses to arrive, unless they never will."""

    def __init__(self, logistics: Logistics, order: Sequence[int]) -> None:
        assert logistics.programme.campaigns
        self._order, self._rounds = order, round_of_period(logistics)
        self._least, most = campaign_sizes(logistics)
        self._due = most > 0
        self._teams = np.full(logistics.periods, logistics.programme.campaigns.at_once)

    def __call__(self, on_hand: OnHand) -> np.ndarray:
        sent, period = np.zeros(len(on_hand.waiting)), on_hand.period
        least, due = self._least[self._rounds[period]], self._due[self._rounds[period]]
        for region in self._order:
            within_reach = min(on_hand.later - sent.sum(), on_hand.waiting[region])
            if not due[region] or within_reach < least[region] * (1 - 1e-9):
                continue
            left = on_hand.doses - sent.sum()
            if self._teams[period] < 1 or left < least[region] * (1 - 1e-9):
                break
            sent[region], due[region] = min(left, on_hand.waiting[region]), False
            self._teams[period] -= 1
        return sent
