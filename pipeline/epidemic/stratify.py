"""A scenario's reaction network: its disease, in every region, age, variant and vaccine status."""

from pipeline.epidemic.compartments import Compartments
from pipeline.epidemic.demography import add_demography
from pipeline.epidemic.infection import Infection
from pipeline.epidemic.layout import Layout, progression
from pipeline.model.blocks import Block
from pipeline.model.flows import Flow
from pipeline.model.names import Compartment, Label
from pipeline.model.vaccination import add_vaccination
from pipeline.network import Expr, Network, call, total
from pipeline.runtime.defaults import Form
from pipeline.runtime.errors import InputError
from pipeline.scenario.spec import ScenarioSpec

MAX_PAIRWISE_REACTIONS = 50_000
_PRESET_MOVES = {("E", "I"): "onset", ("I", "D"): "death", ("I", "R"): "recovery"}


def count_pairs(layout: Layout) -> int:
    """The infection reactions of the pairwise form."""
    susceptible, immune = (sum(kind.stage == stage for kind in layout.kinds) for stage in "SR")
    variants = (kind.variant or 0 for kind in layout.kinds if kind.stage in layout.infectious)
    at_risk = sum(susceptible + immune * layout.reinfects[variant] for variant in variants)
    return at_risk * (layout.shape[1] * layout.shape[2]) ** 2


def stratify(spec: ScenarioSpec, layout: Layout, plan: Block, form: Form) -> Network:
    if form == "pairwise" and (pairs := count_pairs(layout)) > MAX_PAIRWISE_REACTIONS:
        raise InputError(
            f"The pairwise form of {spec.logistics.name} has {pairs:,} infection reactions, over "
            f"the limit of {MAX_PAIRWISE_REACTIONS:,}; use the aggregated form."
        )
    model = Compartments(spec, layout, plan)
    infection = Infection(model)
    if form == "pairwise":
        infection.add_pairwise()
    else:
        infection.add_aggregated()
    for each in model.people:
        if each.stage not in ("S", "D"):
            _add_progression(model, each)
    if demography := spec.scenario.demography:
        add_demography(model, demography.born_into)
    add_vaccination(model)
    dead: list[list[Expr]] = [[] for _ in model.names.regions]
    for each, people in model.people.items():
        if each.stage == "D":
            dead[each.region].append(people)
    model.add_death_totals(dead)
    return model.network


def _add_progression(model: Compartments, source: Compartment) -> None:
    stage, values = model.disease.stages[source.stage], model.values
    if stage.rest is None:
        return
    stay = values.get(("days", stage.name))
    leaving = values["recovery_rate",].item() if stay is None else stage.steps / stay.item()
    here = model.names.steps[source.stage, source.step]
    if source.step + 1 < stage.steps:
        kind = Label(f"{here.id}_on", f"{here.text}, to the next")
        onward = Flow({"stage": stage.name}, {})
        model.move(kind, onward, source, source._replace(step=source.step + 1), leaving)
        return
    parts: dict[str, Expr] = {}
    for target in stage.shares:
        part = values["part", stage.name, target][0, source.region, source.age]
        parts[target] = model.spared(("protection", target), source, source.variant, part)
    rates = {target: leaving * part for target, part in parts.items()}
    # Shares that add up to 1 may pass it in the last bit, and a rate must not be negative.
    rest = 1 - total(parts.values())
    rest = call("max", rest, 0) if len(parts) > 1 else rest
    rates[stage.rest] = leaving * rest if parts else leaving
    for target, rate in rates.items():
        word = _PRESET_MOVES.get((stage.name, target)) if model.disease.preset else None
        kind = Label(f"{here.id}_to_{model.names.stages[target].id}", f"{stage.name} to {target}")
        variant = None if target == "S" else source.variant
        arrival = source._replace(stage=target, step=0, variant=variant)
        named = Label(word, word.capitalize()) if word else kind
        model.move(named, progression(stage.name, target), source, arrival, rate, of=source)
