"""Whole-district campaigns: in a round, a region is vaccinated in one period, or not at all."""

import numpy as np

from pipeline.plans.ledger import still_willing
from pipeline.plans.logistics import Logistics
from pipeline.plans.timetable import in_round

# A region whose history has this part of a campaign's least doses has had its campaign.
_HAD_ONE = 0.5
# Real campaigns miss their aim a little, which is not worth a warning.
_NEARLY_ALL = 0.8


def campaign_sizes(logistics: Logistics) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most doses of a campaign, by round and region; 0 if it has had one."""
    assert logistics.programme.campaigns
    eligible = logistics.eligible.any(axis=0)
    willing, waiting = logistics.willing_by_round @ eligible, still_willing(logistics) @ eligible
    needed, given = logistics.programme.campaigns.coverage * willing, willing - waiting
    is_open = given < _HAD_ONE * needed
    return (needed - given) * is_open, waiting * is_open


def cut_short(logistics: Logistics) -> np.ndarray:
    """By region: its doses in this round fall short of a campaign, yet count as its one."""
    assert logistics.programme.campaigns
    eligible = logistics.eligible.any(axis=0)
    willing, waiting = logistics.willing_by_round @ eligible, still_willing(logistics) @ eligible
    needed, given = logistics.programme.campaigns.coverage * willing, willing - waiting
    is_short = (_HAD_ONE * needed <= given) & (given < _NEARLY_ALL * needed)
    return is_short[logistics.round_edges[1:] > logistics.plan_start].any(axis=0)


def broken_campaigns(logistics: Logistics, doses: np.ndarray) -> list[str]:
    """The parts of the limit that these first doses break. Each group may be a dose short."""
    if not (limit := logistics.programme.campaigns):
        return []
    sent, rounds = doses.sum(axis=(0, 3)), in_round(logistics)
    running, (least, most) = sent >= 0.5, campaign_sizes(logistics)
    held, rounding = rounds.astype(int) @ running, doses[:, 0, 0].size
    checks = {
        "the limit of one campaign in a region": held > (most > 0),
        f"a campaign's coverage of {limit.coverage:.0%}": (held > 0)
        & (rounds @ sent < least * (1 - 1e-6) - rounding),
        f"the limit of {limit.at_once:g} at once on campaigns": running.sum(axis=1) > limit.at_once,
    }
    return [name for name, missed in checks.items() if missed.any()]
