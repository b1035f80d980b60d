"""Reading `limits.campaigns`, a strategy's `regions` and `fit.recent`."""

import math

import numpy as np

from pipeline.plans.programme import CampaignLimit, Ranking
from pipeline.runtime.messages import not_one_of, show
from pipeline.scenario.axes import at, is_number
from pipeline.scenario.broadcast import Quantities

_CAMPAIGN_KEYS = ("at_once", "coverage")


def read_campaigns(read: Quantities) -> CampaignLimit | None:
    place = ("limits", "campaigns")
    if (given := at(read.document, *place)) is None or given is False:
        return None
    if not (isinstance(given, dict) and given):
        read.complain(place, "must be a table such as { at_once = 3, coverage = 0.7 }, or false.")
        return None
    for key in sorted(given.keys() - _CAMPAIGN_KEYS):
        read.complain(place, f": the key {not_one_of(key, _CAMPAIGN_KEYS)}")
    at_once, coverage = given.get("at_once", math.inf), given.get("coverage", 1.0)
    if not (at_once == math.inf or (is_number(at_once) and at_once >= 1 and at_once % 1 == 0)):
        read.complain((*place, "at_once"), f"is {show(at_once)}; it must be whole, and at least 1.")
        return None
    if not (is_number(coverage) and 0 < coverage <= 1):
        read.complain(
            (*place, "coverage"), f"is {show(coverage)}; it must be above 0, and at most 1."
        )
        return None
    return CampaignLimit(float(at_once), float(coverage))


def read_rankings(read: Quantities) -> dict[str, Ranking]:
    table, regions, found = read.document.get("strategies"), read.axes["region"], {}
    for name, given in table.items() if isinstance(table, dict) and regions else ():
        if not (isinstance(given, dict) and regions and "regions" in given):
            continue
        place, names = ("strategies", name, "regions"), given["regions"]
        if not (isinstance(names, list) and names and all(isinstance(n, str) for n in names)):
            read.complain(
                place, f"must be a list of regions in order, such as [{show(regions[0])}]."
            )
            continue
        for region in dict.fromkeys(names):
            if region not in regions:
                read.complain(place, f": region {not_one_of(region, regions)}")
            elif names.count(region) > 1:
                read.complain(place, f"names region {show(region)} twice.")
        order = tuple(regions.index(region) for region in names if region in regions)
        found[name] = Ranking(order, given.get("others") is not False)
    return found


def read_recent_reports(read: Quantities, plan_start: float) -> np.ndarray | None:
    """None unless they were all known when plans begin. The schema checks their values."""
    recent, regions = at(read.document, "fit", "recent"), read.axes["region"]
    if not (recent and regions) or "fit" in read.unsound or not recent["reports"]:
        return None
    if recent["until"] > plan_start:
        return None
    return np.array([recent["reports"].get(region, 0.0) for region in regions], dtype=float)
