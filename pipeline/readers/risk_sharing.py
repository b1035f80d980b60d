"""Sharing out doses between the risks of each age."""

from dataclasses import replace

import numpy as np

from pipeline.plans.strata import Strata
from pipeline.readers.dose_sharing import Sharing
from pipeline.readers.given_doses import Curve
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.tables.notes import tell


def shared_by_risk(
    sharing: Sharing, curves: list[Curve], edges: np.ndarray, strata: Strata, willing: np.ndarray
) -> np.ndarray:
    """As `Sharing.shared`, whose people are by group. Doses without a risk go by the `willing`."""
    known, found = sharing.known, []
    for risk in dict.fromkeys(curve.risk for curve in curves):
        among = strata.mask(risk) if risk else np.ones(len(strata.labels), dtype=bool)
        eligible = strata.by_age((known.eligible & among).astype(int)) > 0
        # Doses that were given count, even to people for whom the scenario would plan none.
        eligible |= ~eligible.any(axis=1, keepdims=True)
        people = np.maximum(strata.by_age(known.people * among), 1e-9)
        of_ages = replace(sharing, known=replace(known, people=people, eligible=eligible))
        doses = of_ages.shared([curve for curve in curves if curve.risk == risk], edges)
        nobody = (strata.by_age(among.astype(int)) == 0) & (doses.sum(axis=(0, 1, 2)) >= 0.5)
        if nobody.any():
            raise InputError(
                f"{sharing.source} has doses for {risk} of ages "
                f"{listing(np.array(strata.ages)[nobody].tolist())}, but risks.share gives that "
                "risk none of those ages."
            )
        weights = (willing * among)[None] * np.where(known.eligible, 1, 1e-12)[:, None]
        parts = weights / np.maximum(strata.by_age(weights), 1e-300)[..., strata.age_of]
        found.append(doses[..., strata.age_of] * parts[:, None])
        if not risk:
            tell(sharing.source, "doses without a risk are shared by the willing people of each.")
    return np.sum(found, axis=0)
