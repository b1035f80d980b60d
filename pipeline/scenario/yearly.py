"""A scenario's risks, season, demography and rounds in words, for `check` and for reports."""

import numpy as np

from pipeline.runtime.messages import listing
from pipeline.runtime.wording import on_day
from pipeline.scenario.disease import YEAR_DAYS
from pipeline.scenario.scenario import Scenario


def people_in_words(s: Scenario) -> dict[str, str]:
    """By title; only what the scenario has."""
    strata, found = s.strata, {}
    if strata.risks:
        sizes = (
            f"{risk} ({s.population[:, strata.mask(risk)].sum():,.0f})" for risk in strata.risks
        )
        found["Risks"] = f"{listing(sizes, 20)}, in {len(s.ages)} groups"
    if own := s.demography:
        facts = []
        if own.births.any():
            facts.append(f"{YEAR_DAYS * own.births.sum():,.0f} births a year, into {own.born_into}")
        if own.mortality.any():
            deaths = YEAR_DAYS * (own.mortality * s.population).sum()
            facts.append(f"{deaths:,.0f} deaths a year from other causes, at first")
        if own.ageing.any():
            widths = (f"{1 / (YEAR_DAYS * rate):.3g}" for rate in own.ageing[:-1])
            facts.append(f"ageing through bands of {listing(widths)} years")
        found |= {"Demography": "; ".join(facts)} if facts else {}
    amplitude, peak_day = s.disease.season
    if amplitude.any():
        swings = dict.fromkeys(f"{100 * each:.3g}%" for each in np.sort(amplitude)[[0, -1]])
        peaks = dict.fromkeys(
            on_day(day % YEAR_DAYS, s.start) for day in np.sort(peak_day)[[0, -1]]
        )
        found["Season"] = (
            f"contacts swing by {' to '.join(swings)}, and peak on {' to '.join(peaks)}"
        )
    return found


def rounds_in_words(s: Scenario) -> dict[str, str]:
    if not s.programme.rounds:
        return {}
    pairs = zip(s.programme.rounds, s.willing_by_round.sum(axis=(1, 2)), strict=True)
    return {
        "Rounds": listing((f"{on_day(day, s.start)} ({n:,.0f} willing)" for day, n in pairs), 5)
    }
