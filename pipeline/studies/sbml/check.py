"""Describe an SBML model, and say what can run it."""

import math
import shlex
from pathlib import Path

from pipeline.external.engines import ENGINES, conditions_on_amounts, obstacles
from pipeline.external.equations import Equations
from pipeline.external.solver import NAMES
from pipeline.network.expression import evaluate
from pipeline.network.switches import Switches
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.sbml.read.load import MAX_SHOWN, raise_some
from pipeline.sbml.read.system import Overrides, System
from pipeline.sbml.read.to_network import stochastic_obstacles
from pipeline.sbml.read.translate import read_system


def check_sbml(path: str | Path, overrides: Overrides | None = None) -> list[str]:
    """Lines about the model and each engine; InputError if nothing can run it. Nothing is run."""
    system = read_system(path, overrides)
    network = Equations(system).network
    try:
        switches = Switches(network)
        switches.timetable(1.0)
    except InputError as error:
        raise InputError(f"{system.source}: {error}") from None
    found = {f"ode on {NAMES[engine]}": obstacles(switches, engine) for engine in ENGINES}
    found["tau and ssa"] = stochastic_obstacles(system)
    for place, rate in _first_rates(system).items():
        if not math.isfinite(rate):
            what = "not a number" if math.isnan(rate) else "infinite"
            raise InputError(f"{system.source}: the rate of {place} is {what} at time 0.")
        if rate < -1e-9 and not found["tau and ssa"]:
            found["tau and ssa"] = [f"{place} starts at the negative rate {rate:.6g}"]
    if all(found.values()):
        raise_some(system.source, [f"{name}: {each[0]}." for name, each in found.items()])
    doubts = {
        "ode on the kernel": [
            f"{place} has a condition on an amount; a run is refused if that makes a rate jump"
            for place in conditions_on_amounts(switches.network)
        ]
    }
    lines = _summary(system)
    for engine, causes in found.items():
        notes = causes or doubts.get(engine, [])
        lines.append(f"{engine}: {'no' if causes else 'perhaps' if notes else 'yes'}")
        lines += [f"  {note}." for note in notes[:MAX_SHOWN]]
        if len(notes) > MAX_SHOWN:
            lines.append(f"  and {len(notes) - MAX_SHOWN:,} more.")
    return lines


def check_petab(path: str | Path, overrides: Overrides | None = None) -> list[str]:
    """Lines about a PEtab problem; InputError if `fit` would refuse its files. Nothing is run."""
    from pipeline.external.petab.files import read_files
    from pipeline.external.petab.posterior import PetabPosterior

    if overrides:
        raise InputError(f"{path} is a PEtab problem, whose values are changed in its own tables.")
    posterior = PetabPosterior(read_files(path)[0], "auto")
    table, parameters = posterior.likelihood.table, posterior.parameters
    with_priors = sum(prior is not None for prior in parameters.priors)
    return [
        "A PEtab problem",
        *_summary(posterior.likelihood.experiments.conditions.system),
        f"Measurements: {len(table):,}",
        f"Observables: {listing(table['observableId'].unique())}",
        f"Conditions: {listing(table['simulationConditionId'].map(str).unique())}",
        f"To estimate: {listing(parameters.free) or 'nothing'}; with a prior: {with_priors}",
        f"To fit it: vaxalloc fit {shlex.quote(str(path))}",
    ]


def _first_rates(system: System) -> dict[str, float]:
    """Each rate at time 0 by its element, unless an event may change things first."""
    values = system.initial_values()
    if any(not e.initial_value and evaluate(e.trigger, values) for e in system.events.values()):
        return {}
    rates = {f"reaction {id}": reaction.rate for id, reaction in system.reactions.items()}
    rates |= {f"the rate rule for {id}": rate for id, rate in system.rate_rules.items()}
    return {place: evaluate(rate, values) for place, rate in rates.items()}


def _summary(system: System) -> list[str]:
    counts = {
        ("species", "species"): len(system.species),
        ("reaction", "reactions"): len(system.reactions),
        ("parameter", "parameters"): len(system.parameters) + len(system.local_ids),
        ("assignment rule", "assignment rules"): sum(
            id in system.names and id not in system.reactions for id in system.rules
        ),
        ("rate rule", "rate rules"): len(system.rate_rules),
        ("event", "events"): len(system.events),
    }
    name = f" ({system.name!r})" if system.name else ""
    return [
        f"SBML Level {system.level[0]} Version {system.level[1]}, model {system.id}{name}",
        ", ".join(f"{n:,} {words[n > 1]}" for words, n in counts.items() if n) or "It is empty.",
    ]
