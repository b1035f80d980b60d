"""Reading `[risks]`, and the contacts between groups that follow from those between ages."""

from typing import Any

import numpy as np

from pipeline.plans.strata import group_label
from pipeline.runtime.messages import listing, not_one_of, show
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.overrides import replaced
from pipeline.scenario.risk_shares import ROUNDING


def check_risks(read: Quantities) -> None:
    """Say why `risk_shares` could not be read, if they could not."""
    risks, ages = read.axes["risk"], read.axes["whole age"] or ()
    if not risks or "risks" in read.unsound or len(set(risks)) < len(risks):
        return
    read.array("risks", "contact_level")
    labels = [group_label(age, risk, ages) for age in ages for risk in risks]
    names = [*ages, *risks, *(label for label in labels if label not in risks or len(ages) > 1)]
    if len(set(ages)) == len(ages):
        for name in [name for name in (*risks, *ages) if names.count(name) > 1][:1]:
            read.complain(
                "risks.groups",
                f": {show(name)} names more than one age, risk or group; rename one.",
            )
        if len(set(labels)) < len(labels):
            read.complain("risks.groups", ": two groups would have one label; rename a risk.")
    given = at(read.document, "risks", "share") or {}
    for name in given:
        if name == risks[0]:
            read.complain(
                ("risks", "share", name), "must be left out: the first risk takes the rest."
            )
        elif name not in risks:
            read.complain("risks.share", f": risk {not_one_of(name, risks[1:])}")
    total = np.zeros((1, 1))
    for risk in risks[1:]:
        if risk in given:
            total = total + read.array("risks", "share", risk)
        elif "regions" not in read.excused:
            advice = "give its share of each age, or give the regions table a risk column"
            read.missing(("risks", "share", risk), advice)
    for region, age in np.argwhere(total > 1 + ROUNDING)[:1]:
        read.complain(
            "risks.share",
            f": the shares of {listing(risks[1:])} add up to {total[region, age]:.6g}"
            f"{read.by_whole_age().group(region, age)}; they must add up to at most 1.",
        )


def with_shares_of_regions(document: dict[str, Any]) -> dict[str, Any]:
    """Where the regions table has counted each risk, a share left out is that of day 0."""
    risks, regions = document["risks"]["groups"], document["regions"]
    given = document["risks"].get("share", {})
    by_risk = all(isinstance(entry["susceptible"], dict) for entry in regions.values())
    if not (by_risk and isinstance(given, dict) and len(set(risks)) == len(risks)):
        return document
    shares: dict[str, dict[str, list[float]]] = {risk: {} for risk in risks[1:]}
    for name, entry in regions.items():
        counts = [entry["susceptible"], entry["recovered"]]
        of_variants = (
            each for key, each in entry.items() if key not in ("susceptible", "recovered")
        )
        counts += [count for each in of_variants for count in each.values()]
        people = np.sum([[count[risk] for risk in risks] for count in counts], axis=0)
        for risk, own in zip(risks[1:], people[1:], strict=True):
            shares[risk][name] = (own / np.maximum(people.sum(axis=0), 1e-300)).tolist()
    return replaced(document, ("risks", "share"), shares | given)


def contacts_of_groups(read: Quantities, contacts: np.ndarray) -> np.ndarray:
    """From matrices by age, with axes (region or 1, age, age). Each age keeps its total."""
    strata, shares = read.strata, read.shares
    if (shares == shares[0]).all():
        shares = shares[:1]
    levels = read.array("risks", "contact_level")[strata.risk_of]
    mean = strata.by_age(shares * levels)[:, strata.age_of]
    relative = levels / np.where(mean == 0, np.inf, mean)
    between = contacts[:, strata.age_of[:, None], strata.age_of]
    return between * relative[:, :, None] * (relative * shares)[:, None, :]
