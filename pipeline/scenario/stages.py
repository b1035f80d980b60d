"""Reading a disease from `[stages]`, or from the preset keys of `[disease]`."""

import math
from typing import Any

import numpy as np

from pipeline.readers.sections import REGION_KEYS
from pipeline.runtime.errors import Problem
from pipeline.runtime.messages import keyed, listing, not_one_of, show
from pipeline.scenario.axes import at, is_preset
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.demography import born_into
from pipeline.scenario.disease import Disease, Season, Stage, branching, expected_sum, reached

REST = "rest"
_PRESET_KEYS = ("recovery_rate", "latent_days", "fatality")
_RESERVED = ("S", "D", REST, "susceptible", *REGION_KEYS.values())


def read_disease(read: Quantities, contacts: np.ndarray) -> Disease:
    """A disease with a problem is returned too, so that the rest of the file is still checked."""
    before = len(read.problems)
    preset = _preset_keys(read)
    names = read.axes["stage"] or ()
    stages = _preset(read, preset) if preset else {name: _stage(read, name) for name in names}
    initial = _initial(read)
    if len(read.problems) == before and not preset:
        _check_course(read, stages, initial)
    susceptibility = read.array("ages", "susceptibility")
    reinfection = read.each("variants", "variant", "reinfection")
    if "R" not in stages and reinfection.max() > 0:
        read.complain("reinfection", "is of the people in R, but there is no [stages.R].")
    return Disease(
        stages,
        initial,
        susceptibility,
        reinfection,
        read.each("variants", "variant", "imports"),
        read.each("variants", "variant", "from_day"),
        *_transmission(read, stages, susceptibility[:, None] * contacts, preset),
        preset,
        season=_season(read),
    )


def _season(read: Quantities) -> Season:
    if not isinstance(at(read.document, "disease", "season"), dict):
        return Season()
    return Season(*(read.array("disease", "season", key) for key in Season._fields))


def _preset_keys(read: Quantities) -> dict[str, Any]:
    given = [key for key in _PRESET_KEYS if at(read.document, "disease", key) is not None]
    if not is_preset(read.document):
        if given:
            keys = listing(f"disease.{key}" for key in given)
            cause = f"[stages] replaces {keys}; keep one of them."
            read.problems.append(Problem("", cause, "stages"))
        return {}
    disease = read.document.get("disease")
    for key in ("recovery_rate", "fatality") if isinstance(disease, dict) else ():
        if key not in given:
            read.missing(("disease", key), "add it, or declare [stages]")
    return {key: read.number("disease", key) for key in _PRESET_KEYS[:2]} | {
        "fatality": read.array("disease", "fatality")
    }


def _preset(read: Quantities, keys: dict[str, Any]) -> dict[str, Stage]:
    fatality = np.tile(keys["fatality"], (len(read.axes["region"] or "1"), 1))
    stages = {
        "E": Stage("E", keys["latent_days"], rest="I"),
        "I": Stage("I", 1 / keys["recovery_rate"], 1, 1.0, shares={"D": fatality}, rest="R"),
        "R": _stage(read, "R"),
    }
    return {name: stages[name] for name in read.axes["stage"] or ()}


def _stage(read: Quantities, name: str) -> Stage:
    place = ("stages", name)
    if name in _RESERVED:
        why = "always exists" if name in ("S", "D") else "is a word of the format"
        read.complain(place, f": {show(name)} {why}; give this stage another name.")
    days, following = at(read.document, *place, "days"), at(read.document, *place, "next")
    if (days is None) != (following is None):
        lacking, has = ("days", "next") if days is None else ("next", "days")
        read.complain(place, f"has {has} but no {lacking}; give both or neither.")
    steps = at(read.document, *place, "steps")
    return Stage(
        name,
        math.inf if days is None else read.number(*place, "days"),
        steps if type(steps) is int and following is not None else 1,
        read.number(*place, "infectiousness"),
        at(read.document, *place, "vaccinate") is not False,
        *_exits(read, name, {following: REST} if isinstance(following, str) else following),
    )


def _exits(read: Quantities, name: str, table: Any) -> tuple[dict[str, np.ndarray], str | None]:
    place, known = ("stages", name, "next"), ("S", *(read.axes["stage"] or ()), "D")
    if table is None:
        return {}, None
    if not isinstance(table, dict):
        read.complain(
            place, f"is {show(table)}; it must be a stage, or a table of shares by stage."
        )
        return {}, None
    for target in table:
        if target not in known:
            advice = " Add a table [stages.R] for the immune." if target == "R" else ""
            read.complain(place, f": stage {not_one_of(target, known)}{advice}")
        elif target == name:
            read.complain(place, f"leads back to {name}; lengthen days instead.")
    rest = [target for target, share in table.items() if share == REST]
    if len(rest) != 1:
        read.complain(
            place, f'needs exactly one stage whose share is "{REST}", and has {len(rest)}.'
        )
    shares = {target: read.array(*place, target) for target in table if target not in rest}
    total = sum(shares.values(), np.zeros((1, 1)))
    for region, age in np.argwhere(total > 1 + 1e-9)[:1]:
        read.complain(
            place,
            f": the shares add up to {total[region, age]:.6g}"
            f"{read.group(region, age)}; they must add up to at most 1.",
        )
    return shares, rest[0] if rest else None


def _initial(read: Quantities) -> dict[str, np.ndarray]:
    stages, initial = read.axes["stage"] or (), {}
    for stage in dict.fromkeys([*stages, *REGION_KEYS]):
        if stage in _RESERVED:
            continue
        people = read.each("regions", "region", key := REGION_KEYS.get(stage, stage))
        if stage == "R":  # filed under the first variant
            people = people[:, None] * np.eye(len(read.axes["variant"] or "1"))[0, :, None]
        if stage in stages:
            initial[stage] = people.transpose(0, 2, 1).copy()
        elif (people > 0).any():
            region = (read.axes["region"] or ())[np.argwhere(people > 0)[0, 0]]
            advice = "Set disease.latent_days" if is_preset(read.document) else "Use a stage's name"
            read.complain(
                ("regions", region, key),
                f"fills stage {stage}, but the stages are {listing(stages)}. {advice}.",
            )
    return initial


def _check_course(
    read: Quantities, stages: dict[str, Stage], initial: dict[str, np.ndarray]
) -> None:
    first = next(iter(stages))
    after_infection = reached(stages, [first])
    # Those immune on day 0 may be the only ones who ever are.
    starting = reached(stages, ["R"] if "R" in initial and initial["R"].any() else [])
    starting |= reached(stages, [born_into(read)])
    read.problems += [
        keyed(
            ("stages", name),
            f"is never reached: infection leads to {first}, the first "
            "stage listed, and no `next` leads on from there to it.",
        )
        for name in stages
        if name not in after_infection | starting
    ]
    if not any(stage.infectiousness for stage in stages.values()):
        read.complain("stages", ": nobody is infectious; give a stage infectiousness = 1.")


def _transmission(
    read: Quantities, stages: dict[str, Stage], contacts: np.ndarray, preset: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each region's β, R₀ and transmission rate. `contacts` include susceptibility."""
    given = [k for k in ("transmission_rate", "r0") if at(read.document, "disease", k) is not None]
    if len(given) != 1 and isinstance(read.document.get("disease"), dict):
        state = "has both transmission_rate and r0" if given else "needs transmission_rate or r0"
        read.complain("disease", f"{state}; give one of them.")
    rate, r0 = read.number("disease", "transmission_rate"), read.number("disease", "r0")
    each = np.ones(len(read.axes["region"] or "1"))
    unknown = each * math.nan, each * math.nan, each * math.nan
    if read.problems or None in read.axes.values():
        return unknown
    alike = at(read.document, "ages", "susceptibility") is None
    if preset and alike and "stages" not in read.document:  # the closed form, to the last bit
        rate = r0 * preset["recovery_rate"] if math.isnan(rate) else rate
        return each * rate, each * rate / preset["recovery_rate"], each * rate
    radius = each * _spectral_radius(contacts)
    days = _infectious_days(stages, (len(each), contacts.shape[1]))
    endless = np.isinf(days).any()
    offspring = each * math.inf if endless else _spectral_radius(contacts * days[:, None, :])
    if min(radius.min(), offspring.min()) <= 1e-12:
        read.problems.append(
            Problem(
                "",
                "nobody could pass the infection on: check ages.susceptibility, and the shares "
                "that lead to the infectious stages.",
                "ages.susceptibility",
            )
        )
        return unknown
    if endless and math.isnan(rate):
        read.complain(
            "disease.r0",
            "has no meaning, as some people stay infectious for ever. Give that stage "
            "days and a way out, or give disease.transmission_rate.",
        )
    beta = r0 / offspring if math.isnan(rate) else rate / radius
    return beta, offspring if endless else beta * offspring, beta * radius


def _infectious_days(stages: dict[str, Stage], shape: tuple[int, int]) -> np.ndarray:
    """The expected sum of infectiousness × days over one illness, by region and age."""
    ill = reached(stages, list(stages)[:1])
    gains = np.array(
        [
            s.infectiousness * s.days if s.infectiousness and s.name in ill else 0
            for s in stages.values()
        ]
    )
    if np.isinf(gains).any():
        return np.full(shape, math.inf)
    return expected_sum(stages, branching(stages, shape, {}), gains)[..., 0]


def _spectral_radius(matrices: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.eigvals(matrices)).max(axis=1)
