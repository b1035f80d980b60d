"""A commented scenario around someone's SBML."""

import json
from collections.abc import Iterator, Sequence

from pipeline.external.disease.guessing import Guess, LinkedSpecies, guess_roles
from pipeline.runtime.errors import InputError
from pipeline.scenario.own_model.mathematics import Mathematics

_DAYS, _PERIOD_DAYS = 364, 28
# SBML's default unit is the second, which an epidemic's author has seldom meant.
_DAYS_IN = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7}
# Totals below this are fractions or percentages, for which a population is made up.
_FRACTIONS, _MADE_UP_PEOPLE = 101, 1e6


def starter_toml(model: Mathematics, file_name: str) -> str:
    guess = guess_roles(model)
    if not guess.populations:
        raise InputError(
            f"{model.system.source} has no reactions that move people between species, so they "
            "cannot be split by vaccine status. Write its rate rules as reactions."
        )
    return "\n".join(_lines(model, guess, file_name)) + "\n"


def _lines(model: Mathematics, guess: Guess, file_name: str) -> Iterator[str]:
    start, unit = model.system.start_values(), model.system.time_unit
    units = [sum(start[id] for id in each.people) for each in guess.populations]
    per_unit = (
        round(float(f"{_MADE_UP_PEOPLE / sum(units):.2g}")) if 0 < sum(units) < _FRACTIONS else 1
    )
    yield "# The roles are guesses. Compare them with the model's paper; then run vaxalloc check."
    yield "# The horizon, the vaccine and its supply are made up; replace them with yours."
    yield f"format = 3\ndays = {_DAYS}\nperiod_days = {_PERIOD_DAYS}"
    if not any(each.deaths for each in guess.populations):
        yield 'objective = "infections"  # no reaction looks like a death from the disease'
    yield f"\n[sbml]\nfile = {_text(file_name)}"
    said = (
        f"the file says {unit}s; check the paper"
        if unit in _DAYS_IN
        else "the file does not say; 7 for weeks, 365.25 for years"
    )
    yield f"time_unit_days = {_DAYS_IN.get(unit, 1):.10g}  # days in its unit of time: {said}"
    yield "# Values to change, by id. To switch off the model's own vaccination, set its rate to 0."
    yield "set = {}"
    own_regions = len(guess.populations) > 1
    if not own_regions:
        yield from _roles(guess.populations[0])
    if guess.force:
        yield "# Who infects, and the rules or reactions through which they do. A vaccine's"
        yield "# transmission_reduction acts there, and so does mixing between copies of the model."
        yield f"infectious = {_ids(guess.infectious)}\nforce = {_ids(guess.force)}"
    if own_regions:
        yield "\n# The model seems to have regions of its own. The manual says what to do for ages."
    else:
        yield "\n# Each region gets a copy of the model. Add more, each with its own values in set."
    for name, each in zip(_region_names(model, guess.populations), guess.populations, strict=True):
        yield f"[regions.{_text(name)}]"
        meant = (
            "the model is in fractions, so this population is made up"
            if per_unit > 1
            else "people in one unit of amount"
        )
        yield f"people_per_unit = {per_unit}  # {meant}"
        yield from _roles(each) if own_regions else ()
        yield ""
    yield "[vaccines.vaccine]\ninfection_protection = 0.8"
    yield f"doses_per_day = {float(f'{0.3 * per_unit * sum(units) / _DAYS:.2g}') or 1:.10g}"
    yield "\n[programme]\nuptake = 0.9  # the share who accept a vaccine"


def _roles(population: LinkedSpecies) -> Iterator[str]:
    yield f"# The living hosts, who may be vaccinated.\npeople = {_ids(population.people)}"
    yield "# The reactions that count as infections, and as deaths from the disease."
    yield f"infections = {_ids(population.infections)}\ndeaths = {_ids(population.deaths)}"


def _region_names(model: Mathematics, populations: Sequence[LinkedSpecies]) -> list[str]:
    """After their compartments, where those tell them apart."""
    names = [model.system.compartment_of[each.people[0]] for each in populations]
    if len(populations) == 1:
        return ["All"]
    return names if len({*names}) == len(names) else [f"Region {n + 1}" for n in range(len(names))]


def _ids(ids: Sequence[str]) -> str:
    line = f"[{', '.join(map(_text, ids))}]"
    return line if len(line) < 85 else "[\n" + "".join(f"    {_text(id)},\n" for id in ids) + "]"


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
