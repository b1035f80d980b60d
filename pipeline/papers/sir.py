"""The SIR family of Duijzer et al. 2018: SIR, staged infection and interacting populations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.network import Expr, Network, Parameter, Species, total
from pipeline.network import ontology as terms
from pipeline.network.units import COUNT, PER_TIME

CITATION = (
    "Duijzer, van Jaarsveld, Wallinga and Dekker (2018), "
    "Dose-optimal vaccine allocation over multiple populations."
)
_DOI = "doi:10.1111/poms.12788"


@dataclass(frozen=True)
class InfectionStage:
    """A stage of infection: its mean length, and its infectivity relative to other stages."""

    days: float
    infectivity: float = 1.0


@dataclass(frozen=True)
class Population:
    """All but `size` and `r0` are fractions of the population; `infected` is by stage."""

    name: str
    size: float
    susceptible: float
    infected: tuple[float, ...]
    r0: float
    immunised: float = 0.0


def transmission_shares(stages: Sequence[InfectionStage]) -> np.ndarray:
    """The share of R₀ that each stage causes."""
    weights = np.array([stage.days * stage.infectivity for stage in stages])
    return weights / weights.sum()


def interaction_by_factor(sizes: np.ndarray, factor: float) -> np.ndarray:
    """Section 5.4: outside contact is `factor` times that at home, shared out by size."""
    if len(sizes) == 1:
        return np.ones((1, 1))
    matrix = factor * sizes[None, :] / (sizes.sum() - sizes)[:, None]
    np.fill_diagonal(matrix, 1.0)
    return matrix


def sir_network(
    populations: Sequence[Population],
    stages: Sequence[InfectionStage] = (InfectionStage(1.0),),
    interaction: np.ndarray | None = None,
    *,
    id: str = "sir",
    name: str = "SIR epidemic",
) -> Network:
    """Equations 1 and 6 of the paper, and 11 of its supplement, just after vaccination.

    Each population's species are, in order, S, its stages of I, R and V.
    `interaction[j, k]` scales the force of infection on j from the infected fraction of k.
    """
    network = Network(id, name=name, notes=CITATION, annotation=terms.epidemic_model([_DOI]))
    tags = [f"_{j}" for j in range(1, len(populations) + 1)] if len(populations) > 1 else [""]
    steps = [str(k) for k in range(1, len(stages) + 1)] if len(stages) > 1 else [""]
    mean_days = sum(stage.days * stage.infectivity for stage in stages)
    leaving, infectivity = [], []
    for step, stage in zip(steps, stages, strict=True):
        label = f" of stage {step}" if step else ""
        rate = Parameter(f"exit_rate{step}", 1 / stage.days, f"exit rate{label}", PER_TIME)
        leaving.append(network.add(rate))
        weight = Parameter(f"infectivity{step}", stage.infectivity, f"infectivity{label}")
        infectivity.append(network.add(weight))

    chains, prevalence = [], []
    for tag, population in zip(tags, populations, strict=True):
        chain = _add_compartments(network, population, tag, steps)
        size = network.add(Parameter(f"size{tag}", population.size, population.name, COUNT))
        infectious = total(w * stage for w, stage in zip(infectivity, chain[1:-1], strict=True))
        label = f"infectious fraction, {population.name}"
        prevalence.append(network.add_rule(f"prevalence{tag}", infectious / size, name=label))
        chains.append(chain)

    for j, (tag, population, chain) in enumerate(zip(tags, populations, chains, strict=True)):
        sources = [prevalence[j]]
        if interaction is not None:
            sources += [
                network.add(Parameter(f"contact{tag}{tags[k]}", float(weight))) * prevalence[k]
                for k, weight in enumerate(interaction[j])
                if k != j and weight > 0
            ]
        label = f"transmission rate, {population.name}"
        beta = Parameter(f"transmission{tag}", population.r0 / mean_days, label, PER_TIME)
        force = network.add_rule(f"force{tag}", network.add(beta) * total(sources), unit=PER_TIME)
        network.add_reaction(
            f"infection{tag}", [chain[0]], [chain[1]], mass_action=force, annotation=terms.INFECTION
        )
        for k, step in enumerate(steps, start=1):
            event = "recovery" if k == len(steps) else f"progression{step}"
            network.add_reaction(
                event + tag,
                [chain[k]],
                [chain[k + 1]],
                mass_action=leaving[k - 1],
                annotation=terms.RECOVERY if k == len(steps) else terms.TRANSITION,
            )
    return network


def _add_compartments(
    network: Network, population: Population, tag: str, steps: Sequence[str]
) -> list[Expr]:
    """Add one population's species; return those that infection passes through."""

    def add(id: str, fraction: float, label: str, term: str) -> Expr:
        amount = float(max(fraction, 0.0) * population.size)
        return network.add(Species(id + tag, amount, f"{label}, {population.name}", (term,)))

    left = population.susceptible - population.immunised
    chain = [add("susceptible", left, "susceptible", terms.SUSCEPTIBLE)]
    for step, fraction in zip(steps, population.infected, strict=True):
        label = f"infected in stage {step}" if step else "infected"
        chain.append(add(f"infected{step}", fraction, label, terms.INFECTED))
    removed = 1 - population.susceptible - sum(population.infected)
    chain.append(add("recovered", removed, "recovered", terms.RECOVERED))
    add("vaccinated", population.immunised, "immunised by vaccine", terms.VACCINATED)
    return chain


# Section 5.3 of the paper.
PAPER_POPULATIONS = (
    Population("Population 1", 10_000, 0.985, (0.015,), 2.0),
    Population("Population 2", 20_000, 0.988, (0.012,), 2.0),
    Population("Population 3", 40_000, 0.990, (0.010,), 2.0),
)


def published_networks() -> dict[str, Network]:
    """The networks of sbml_models/, by file stem. Nobody is vaccinated in them."""

    def town(*infected: float) -> list[Population]:
        # The epidemic of the paper's Figure 4.
        return [Population("Population", 10_000, 0.99, infected, 3.0)]

    sizes = np.array([population.size for population in PAPER_POPULATIONS], dtype=float)
    networks = [
        sir_network(town(0.01), id="duijzer2018_sir"),
        sir_network(
            town(0.01, 0.0),
            [InfectionStage(1.0, 0.0), InfectionStage(1.0)],
            id="duijzer2018_seir",
            name="SEIR epidemic: a latent and an infectious stage",
        ),
        sir_network(
            town(0.005, 0.003, 0.002),
            [InfectionStage(1.0, 0.2), InfectionStage(2.0), InfectionStage(3.0, 0.4)],
            id="duijzer2018_sinr",
            name="SInR epidemic with three stages of infection",
        ),
        sir_network(
            PAPER_POPULATIONS,
            interaction=interaction_by_factor(sizes, 0.05),
            id="duijzer2018_interacting",
            name="SIR epidemic in three interacting populations",
        ),
    ]
    return {network.id: network for network in networks}
