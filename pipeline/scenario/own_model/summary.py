"""The roles in words, as they were understood."""

from collections.abc import Mapping
from typing import Any

from pipeline.model.measures import is_level
from pipeline.runtime.messages import listing
from pipeline.runtime.wording import capital
from pipeline.scenario.own_model.model import OwnModel
from pipeline.scenario.own_model.values import set_entries

_MOST_LISTED = 40


def roles_in_words(own: OwnModel, document: Mapping[str, Any]) -> dict[str, str]:
    system = own.mathematics.system
    name = f"{system.name} ({system.source})" if system.name else system.source
    copies = f"copied for {own.copies} regions" if own.copies > 1 else "one copy"
    others = [id for id in own.states if id in system.species]
    rows = {
        "Model": f"{name}; {copies}",
        "Days in its unit of time": f"{own.time_unit_days:g}",
        "Species of people": listing(own.people, _MOST_LISTED),
        "Not given doses": listing(id for id in own.people if id not in own.vaccinate),
        "Other species": listing(others, _MOST_LISTED),
    }
    for measure, ids in own.counted.items():
        what = "people in" if is_level(measure) else "firings of"
        title = f"Measure {measure}" if "." in measure else capital(measure)
        rows[title] = f"{what} {listing(ids, _MOST_LISTED)}" if ids else "none"
    if own.force:
        rows["Infectious"] = f"{listing(own.infectious)}, through {listing(own.force)}"
    rows["Events"] = listing(system.events)
    changed = [
        f"{'.'.join(path[2:])} = {value:g}"
        if path[0] == "sbml"
        else f"{'.'.join(path[3:])} = {value:g} in {path[1]}"
        for path, value in set_entries(document)
    ]
    rows["Values set"] = listing(changed, _MOST_LISTED)
    return {title: " ".join(text.split()) for title, text in rows.items() if text}
